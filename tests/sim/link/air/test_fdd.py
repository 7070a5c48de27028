"""The FDD link against the standard's words, theory and plain numpy."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import convolution_matrix
from scipy.stats import gamma, norm

from harq_golden import Format, preset
from harq_golden.control import Acknowledgement
from harq_sim import Cell, Powers
from harq_sim.link.air.fading import PROFILES, Profile, fade
from harq_sim.link.air.fdd import FddLink, sampled, uplink
from harq_sim.link.air.fdd.codes import primary_synchronisation_word, scrambling_code
from harq_sim.link.air.fdd.multiplex import multiplex
from harq_sim.link.air.ovsf import ovsf
from harq_sim.link.draws import Draws

HSET1 = preset("hset1-qpsk")
FLAT = Profile((0,), (0,), 0)
STILL_PB = Profile(PROFILES["pb3"].delays_ns, PROFILES["pb3"].powers_db, 0)


def numbers(bundle):
    return bundle[..., 0, :] + 1j * bundle[..., 1, :].astype(float)


def qpsk(*shape):
    return np.random.default_rng(shape).choice(np.float32([-1, 1]) / 2**0.5, shape)


def carry(link, powers, frames, tti=4):
    """What was sent and received on the HS-PDSCH, and on the HS-SCCH. TTI 4 spans two frames."""
    sent = qpsk(2, link.fmt.symbols, frames), qpsk(2, 60, frames)
    received = link.subframe(*sent, Powers(*powers), Draws(1, np.arange(frames)), tti)
    return list(zip(sent, received, strict=True))


def clear_of_the_sch(values, factor):
    """The symbols, along the last axis but one, that miss the first 256 chips of each slot."""
    return values[..., np.arange(values.shape[-2]) * factor % 2560 >= 256, :]


def true_taps(profile):
    return numbers(fade(sampled(profile), Draws(1, np.arange(16)), 0, 64))[0].T


def walsh(factor, number):
    """By the recursion of the code tree."""
    if factor == 1:
        return np.ones(1)
    parent = walsh(factor // 2, number // 2)
    return np.r_[parent, parent * (-1) ** number]


def test_the_code_tree():
    assert "".join("+-"[int(chip < 0)] for chip in ovsf(16, [5])[:, 0]) == "++--++----++--++"
    for factor in 16, 128, 256:
        assert ([walsh(factor, k) for k in range(factor)] == ovsf(factor, range(factor)).T).all()


@pytest.mark.parametrize(
    ("number", "words", "ones"),
    [
        (0, [0x7FFFE03D, 0x05575E1F], [19246, 19125]),
        (16, [0xDFFBC8B9, 0x105DFA09], [19153, 19137]),
        (8176, [0xC7689CF7, 0x179A8317], [19129, 19131]),
    ],
)
def test_the_scrambling_code(number, words, ones):
    code = scrambling_code(number)
    bits = np.array([code.real < 0, code.imag < 0])
    assert (bits[:, :32] @ 2 ** np.arange(31, -1, -1)).tolist() == words
    assert (bits.sum(axis=1).tolist(), len(code)) == (ones, 38400)
    assert abs(code) == pytest.approx(1)


@pytest.mark.parametrize(("codes", "hs_scchs"), [(5, 1), (14, 4), (15, 1)])
def test_each_channel_has_its_code_and_its_power(codes, hs_scchs):
    data, word = qpsk(480, codes, 2, 16), qpsk(60, 2, 16)
    cell = Cell(hs_scchs=hs_scchs, hs_scch_ec_ior=-11)
    chips = multiplex(cell, 4, Draws(1, np.arange(16)), np.full(16, 0.25, np.float32), data, word)
    chips = numbers(chips)[256:-256]
    assert np.mean(abs(chips) ** 2) == pytest.approx(1, abs=0.005)
    sch = chips.reshape(5, 10, 256, 16)[:, 0].mean(axis=(0, 2))
    primary = np.mean(sch * primary_synchronisation_word().conj())
    assert primary == pytest.approx(-((10**-1.2 / 2) ** 0.5), abs=0.04)
    plain = chips * scrambling_code()[(4 * 7680 + np.arange(12800)) % 38400, None].conj()

    def despread(factor, number, where=slice(None)):
        symbols = walsh(factor, number) @ plain[where].reshape(-1, factor, 16) / factor
        return clear_of_the_sch(symbols, factor)

    for code in range(codes):
        expected = clear_of_the_sch(numbers(data)[:, code], 16) * (0.25 / codes) ** 0.5
        assert abs(despread(16, 1 + code, slice(5120, None)) - expected).max() < 1e-5
    expected = clear_of_the_sch(numbers(word), 128) * 10**-0.55
    assert abs(despread(128, 4, slice(7680)) - expected).max() < 1e-5
    assert abs(despread(256, 0) - (1 + 1j) * 0.05**0.5).max() < 1e-5
    rest = 1 - 0.1947 - 0.25 - hs_scchs * 10**-1.1 - 10**-0.84
    ocns = 10 ** (np.array([0, -2, -2, -4, -1, -3]) / 10) if codes < 15 else np.ones(1)
    shares = {(256, 1): 10**-1.2, (256, 2): 10**-1.5, (128, 2): 10**-0.84}
    shares |= {(128, 4 + n): 10**-1.1 * (n < hs_scchs) for n in range(4)}
    for number, level in enumerate(ocns, 122 if codes < 15 else 3):
        shares[128, number] = rest * level / ocns.sum()
    for code, share in shares.items():
        assert np.mean(abs(despread(*code)) ** 2) == pytest.approx(share, abs=1e-4), code


@pytest.mark.parametrize(
    ("name", "hertz", "spread_ns"),
    [("pa3", 5.9, 46), ("pb3", 5.9, 633), ("va30", 59.5, 370), ("va120", 237.9, 370)],
)
def test_the_paths_at_this_carrier_and_chip_rate(name, hertz, spread_ns):
    paths = sampled(PROFILES[name])
    assert paths.doppler * 3.84e6 / (2 * np.pi) == pytest.approx(hertz, abs=0.06)
    delays = np.array(paths.profile.delays_ns)
    powers = 10 ** (np.array(paths.profile.powers_db) / 10)
    assert np.cov(delays, aweights=powers, ddof=0) ** 0.5 == pytest.approx(spread_ns, abs=1)
    time = np.arange(paths.taps)[:, None] - 5 - delays * 3.84e-3
    pulses = np.sinc(time) * np.cos(0.22 * np.pi * time) / (1 - (0.44 * time) ** 2) * powers**0.5
    assert paths.pulses == pytest.approx(pulses / np.linalg.norm(pulses), abs=1e-9)
    assert time[-1, -1] >= 5


@pytest.mark.parametrize("receiver", ["rake", "lmmse"])
def test_the_power_budget_gives_each_channel_its_esn0(receiver):
    link = FddLink(FLAT, HSET1, Cell(receiver, hs_scch_ec_ior=-9), ideal=True)
    fades = (abs(true_taps(FLAT)) ** 2).sum(axis=1)
    found = [[], []]
    for tti in range(12):
        for n, (sent, (samples, _)) in enumerate(carry(link, (0, -6), 16, tti)):
            errors = clear_of_the_sch(((samples - sent) ** 2).sum(axis=0), (16, 128)[n])
            found[n].append(np.mean(errors * fades))
    data, control = -10 * np.log10(np.mean(found, axis=1))
    assert data == pytest.approx(-0.95, abs=0.03)
    assert control == pytest.approx(21.07 - 9, abs=0.15)
    assert Powers(0, -6).esn0(HSET1) == pytest.approx(-0.95, abs=0.005)


@pytest.mark.parametrize("ideal", [True, False])
def test_flat_fading_meets_the_rayleigh_closed_form(ideal):
    link = FddLink(Profile((0,), (0,), 120), HSET1, Cell(), ideal)
    (sent, received), _ = carry(link, (5, -6), 3000)
    snr = 10 ** ((5 - 6) / 10) * 16 / 5
    errors = clear_of_the_sch(sent * received.samples < 0, 16).mean()
    assert errors == pytest.approx((1 - np.sqrt(snr / (2 + snr))) / 2, rel=0.05)


@pytest.mark.parametrize("ior_ioc", [0, 10, 25])
def test_each_receiver_has_the_sinr_that_the_taps_give(ior_ioc):
    n0, gain, expected = 10 ** (-ior_ioc / 10), 10**-0.6 * 16 / 5, {"rake": [], "lmmse": []}
    for h in true_taps(STILL_PB):
        energy, response = np.vdot(h, h).real, np.convolve(h, h[::-1].conj())
        echoes = np.sum(abs(response) ** 2) - energy**2
        expected["rake"].append(gain * energy**2 / (echoes + n0 * energy))
        seen = convolution_matrix(h, 2 * len(h) + 23, "valid")
        wanted = seen[:, len(h) + 11]
        covariance = seen @ seen.conj().T + n0 * np.eye(len(seen))
        kept = np.vdot(wanted, np.linalg.solve(covariance, wanted)).real
        expected["lmmse"].append(gain * kept / (1 - kept))
    for receiver, sinr in expected.items():
        link = FddLink(STILL_PB, HSET1, Cell(receiver), ideal=True)
        (sent, (samples, variance)), _ = carry(link, (ior_ioc, -6), 16)
        errors = clear_of_the_sch(((samples - sent) ** 2).sum(axis=0), 16).mean(axis=0)
        assert 1 / errors == pytest.approx(sinr, rel=0.1)
        assert np.mean(errors * sinr) == pytest.approx(1, abs=0.025)
        assert 1 / variance[16] == pytest.approx(sinr, rel=0.005)
    assert np.all(np.greater(expected["lmmse"], expected["rake"]))


@pytest.mark.parametrize("name", PROFILES)
@pytest.mark.parametrize("receiver", ["rake", "lmmse"])
@pytest.mark.parametrize("ior_ioc", [0, 10])
def test_estimated_outputs_are_unbiased_and_their_variance_is_true(name, receiver, ior_ioc):
    link = FddLink(PROFILES[name], HSET1, Cell(receiver))
    channels = zip(carry(link, (ior_ioc, -6), 96), (0.05, 0.15), strict=True)
    for (sent, (samples, variance)), tolerance in channels:
        gain = np.average((samples * sent).sum(axis=0), weights=1 / variance)
        assert gain == pytest.approx(1, abs=0.02)
        assert np.mean(((samples - sent) ** 2).sum(0) / variance) == pytest.approx(1, abs=tolerance)


def test_an_estimate_is_worse_than_the_true_taps():
    def sinr(ideal):
        link = FddLink(PROFILES["va120"], HSET1, Cell("lmmse"), ideal)
        (sent, (samples, _)), _ = carry(link, (10, -6), 32)
        return -10 * np.log10(((samples - sent) ** 2).mean(axis=(0, 1)))

    assert 0.1 < np.mean(sinr(True) - sinr(False)) < 1


@pytest.mark.parametrize("powers", [(-60, -60), (60, -2), (60, -60), (-60, -2)])
@pytest.mark.parametrize("receiver", ["rake", "lmmse"])
@pytest.mark.parametrize("ideal", [True, False])
def test_the_extremes_stay_finite(powers, receiver, ideal):
    for profile in PROFILES["pa3"], PROFILES["pb3"]:
        link = FddLink(profile, Format.hsdsch(137, "qpsk", 1), Cell(receiver), ideal)
        for _, (samples, variance) in carry(link, powers, 32):
            assert np.isfinite(samples).all()
            assert ((variance > 0) & (variance < np.inf)).all()


def test_independent_blocks_get_the_ec_ior_of_their_esn0():
    link = FddLink(FLAT, HSET1, Cell(ior_ioc=10), ideal=True)
    fades, esn0 = (abs(true_taps(FLAT)) ** 2).sum(axis=1), np.linspace(-10, 20, 16)
    n0, sent = np.float32(10 ** (-esn0 / 10)), qpsk(2, 2400, 16)
    samples, _ = link(sent, n0, Draws(1, np.arange(16)), 0)
    errors = clear_of_the_sch(((samples - sent) ** 2).sum(axis=0), 16).mean(axis=0)
    most = 10 * np.log10(10 * (1 - 0.1947 - 10**-0.84) * 16 / 5)
    assert -10 * np.log10(errors * fades) == pytest.approx(np.minimum(esn0, most), abs=0.35)


@pytest.mark.parametrize("esn0", [-5, 5])
def test_the_uplink_meets_its_closed_form(esn0):
    draws, threshold = Draws(1, np.arange(200_000)), norm.isf(0.01)

    def shares(message):
        read = uplink.answer(np.full(200_000, message), esn0, draws, 0)
        return np.bincount(read, minlength=5)[[Acknowledgement.ACK, Acknowledgement.NACK]] / 200_000

    def passing(sign):
        def chance(power):
            return norm.sf(threshold - sign * (20 * 10 ** (esn0 / 10) * power) ** 0.5)

        return quad(lambda power: chance(power) * gamma.pdf(power, 2), 0, 40, points=[0.1, 1])[0]

    assert shares(Acknowledgement.DTX) == pytest.approx([0.01, 0.01], abs=0.001)
    for message, sign in (Acknowledgement.ACK, 1), (Acknowledgement.NACK, -1):
        expected = np.array([passing(sign), passing(-sign)])
        spread = np.sqrt(expected * (1 - expected) / 200_000)
        assert (abs(shares(message) - expected) < 4 * spread + 1e-5).all()

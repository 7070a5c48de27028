"""The stages of the TDD link, each against theory or plain numpy."""

import numpy as np
import pytest
from scipy.special import j0

from harq_golden.fast import compiling
from harq_sim.link.air import simd
from harq_sim.link.air.fading import PROFILES, Paths, Profile, add_echoes, fade
from harq_sim.link.air.tdd import joint_detection
from harq_sim.link.air.tdd.burst import RADIO, BurstLayout
from harq_sim.link.air.tdd.estimation import Estimator
from harq_sim.link.air.tdd.joint_detection import Detector
from harq_sim.link.draws import Draws

M1225 = {
    "pa3": ([0, 110, 190, 410], [0, -9.7, -19.2, -22.8]),
    "pb3": ([0, 200, 800, 1200, 2300, 3700], [0, -0.9, -4.9, -8, -7.8, -23.9]),
    "va30": ([0, 310, 710, 1090, 1730, 2510], [0, -1, -9, -10, -15, -20]),
}
M1225["va120"] = M1225["va30"]


def numbers(bundle):
    return bundle[..., 0, :] + 1j * bundle[..., 1, :].astype(float)


def bundle(values):
    return np.stack([values.real, values.imag], axis=-2).astype(np.float32, order="C")


def gaussian(rng, *shape):
    return (rng.normal(size=(*shape, 16)) + 1j * rng.normal(size=(*shape, 16))) / 2**0.5


def fades(profile, frames, start=0, chips=16):
    """(steps, taps, frames)."""
    paths, groups = Paths(profile, RADIO, 16), np.arange(frames).reshape(-1, 16)
    return np.dstack([numbers(fade(paths, Draws(1, group), start, chips)) for group in groups])


def covariance(name):
    """Of the taps, with the pulse integrated from the spectrum of two root raised cosines."""
    delays, powers = map(np.array, M1225[name])
    frequency = np.linspace(-0.61, 0.61, 2001)
    spectrum = np.cos(np.pi / 2 * np.clip((abs(frequency) - 0.39) / 0.22, 0, 1)) ** 2
    time = np.arange(-5, 11)[:, None] - delays * 1.28e-3
    pulses = np.cos(2 * np.pi * time[..., None] * frequency) @ spectrum
    matrix = pulses * 10 ** (powers / 10) @ pulses.T
    return matrix / matrix.trace()


@pytest.mark.parametrize("name", PROFILES)
def test_tap_powers_and_correlations(name):
    taps, expected = fades(PROFILES[name], 8000)[0], covariance(name)
    scale = np.sqrt(np.outer(expected.diagonal(), expected.diagonal()))
    assert (abs(taps @ taps.conj().T / 8000 - expected) < 0.05 * scale).all()


@pytest.mark.parametrize("speed", [3, 30, 120])
def test_autocorrelation_is_j0_in_and_between_subframes(speed):
    profile = Profile((0,), (0,), speed)
    first = fades(profile, 4000)[0, 5]
    for start in 0, 6400, 3 * 6400, 50 * 6400:
        later = fades(profile, 4000, start, 2592)[:, 5]
        seconds = (start + 16 * np.arange(len(later))) / 1.28e6
        expected = j0(2 * np.pi * speed / 3.6 / 0.1499 * seconds)
        assert (later * first.conj()).mean(axis=1) == pytest.approx(expected, abs=0.05)


def test_a_later_start_continues_the_same_fade():
    whole = fades(PROFILES["va120"], 16, 0, 6400 + 864)
    assert fades(PROFILES["va120"], 16, 6400, 864) == pytest.approx(whole[400:], abs=1e-4)


def test_echoes_are_a_convolution_with_moving_taps():
    rng = np.random.default_rng(1)
    chips, taps, noise = gaussian(rng, 96), gaussian(rng, 6, 16), gaussian(rng, 96)
    received, expected = bundle(noise), noise.copy()
    add_echoes(bundle(chips), bundle(taps), received)
    for delay in range(16):
        expected[delay:] += taps[:, delay].repeat(16, axis=0)[delay:] * chips[: 96 - delay]
    assert numbers(received) == pytest.approx(expected, abs=1e-4)


def test_codes_and_midamble_shifts_are_orthogonal():
    layout = BurstLayout(2112)
    assert layout.spreading.conj().T @ layout.spreading == pytest.approx(np.eye(16), abs=1e-6)
    shifts = np.array([layout.midamble[16 - delay : 144 - delay] for delay in range(16)])
    assert shifts.conj() @ shifts.T == pytest.approx(128 * np.eye(16), abs=1e-3)


@pytest.mark.parametrize("codes", [1, 3, 8, 16])
def test_the_detector_equals_a_dense_solve(codes):
    rng = np.random.default_rng(codes)
    spreading = BurstLayout(132 * codes).spreading
    received, taps = gaussian(rng, 2, 864), gaussian(rng, 2, 16) / 4
    noise = np.geomspace(0.003, 3, 16, dtype=np.float32)
    symbols, variance = Detector(spreading)(bundle(received), bundle(taps), noise)
    for slot, frame in (0, 0), (1, 7), (1, 15):
        chips = np.kron(np.eye(22), spreading)
        a = np.array([np.convolve(column, taps[slot, :, frame]) for column in chips.T]).T
        mmse = np.linalg.solve(a.conj().T @ a + noise[frame] * np.eye(22 * codes), a.conj().T)
        response = mmse @ a
        gain = response.diagonal()
        for field, start in enumerate([0, 496]):
            expected = mmse @ received[slot, start : start + 367, frame] / gain
            assert numbers(symbols)[slot, field, :, frame] == pytest.approx(expected, abs=2e-3)
        power = (abs(response) ** 2).sum(axis=1) + noise[frame] * (abs(mmse) ** 2).sum(axis=1)
        assert variance[slot, :, frame] == pytest.approx(power / abs(gain) ** 2 - 1, rel=1e-3)


@pytest.mark.parametrize(("name", "codes", "n0"), [("pa3", 1, 1), ("pb3", 8, 0.1), ("pb3", 1, 2)])
def test_the_estimate_has_the_wiener_error(name, codes, n0):
    rng, layout = np.random.default_rng(1), BurstLayout(132 * codes)
    paths = Paths(PROFILES[name], RADIO, 16)
    estimator, errors = Estimator(paths, layout), []
    for group in np.arange(1600).reshape(-1, 16):
        taps = fade(paths, Draws(1, group), 0, 3 * 864)
        chips = layout.bursts(bundle(gaussian(rng, layout.capacity)))
        received = bundle(gaussian(rng, 3 * 864) * n0**0.5)
        add_echoes(chips.reshape(-1, 2, simd.FRAMES), taps, received)
        estimate = estimator.taps(received.reshape(chips.shape), np.full(16, n0, np.float32))
        errors.append((abs(numbers(estimate - taps[27::54])) ** 2).sum(axis=1))
    prior, raw = covariance(name), n0 / (128 * codes / 16)
    expected = np.trace(prior - prior @ np.linalg.solve(prior + raw * np.eye(16), prior))
    assert np.mean(errors) == pytest.approx(expected, rel=0.05)


def test_a_kernel_is_compiled_anew_when_the_shared_vectors_change(monkeypatch):
    digested = []
    monkeypatch.setattr(compiling, "source_digest", lambda *names: digested.extend(names) or "")
    compiling.compiled(joint_detection._solve.py_func)
    assert simd.__name__ in digested

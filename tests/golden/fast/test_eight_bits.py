"""What 8 bits lose to 16: at most 0.1 dB in the waterfall, and no frames above it."""

import numpy as np
import pytest

from harq_golden import Format, SoftBuffer, demap, encode, modulate, preset
from harq_golden.fast import decode_compiled


def at_rate(rate, modulation, n_data=1920):
    return Format(round(rate * n_data) - 24, modulation, n_data, channel="generic")


def channel(fmt, xrvs, frames, *, gains=(0, 0), hard=False):
    """The same frames and noise at any Es/N0. Each transmission has its gain, in dB."""
    rng = np.random.default_rng(fmt.tb_size)
    payload = rng.integers(2, size=(frames, fmt.tb_size))
    sent = [modulate(encode(payload, fmt, xrv), fmt.modulation) for xrv in xrvs]
    noises = [rng.normal(size=(*each.shape, 2)) @ [1, 1j] for each in sent]

    def llrs(esn0):
        buffer = SoftBuffer()
        for xrv, symbols, noise, gain in zip(xrvs, sent, noises, gains, strict=False):
            n0 = 10 ** (-(esn0 + gain) / 10)
            soft = demap(symbols + noise * (n0 / 2) ** 0.5, fmt.modulation, n0)
            buffer.combine(np.sign(soft) if hard else soft, fmt, xrv)
        return buffer.read().astype(np.float32)

    return llrs


def lost(llrs, fmt, width):
    return np.count_nonzero(~decode_compiled(llrs, fmt, extrinsic_scale=0.75, width=width).crc_ok)


CASES = {
    "rate 1/3": (at_rate(0.33, "qpsk"), [0], -1.3, {}),
    "repetition": (at_rate(0.16, "qpsk", 3840), [0], -4.5, {}),
    "16QAM": (at_rate(0.75, "16qam"), [6], 10.2, {}),
    "64QAM": (at_rate(0.5, "64qam"), [6], 10.5, {}),
    "rate 0.98": (at_rate(0.98, "64qam"), [6], 21.2, {}),
    "a faded retransmission": (at_rate(0.75, "qpsk"), [0, 1], 4.1, {"gains": (0, -25)}),
    "a faded first transmission": (at_rate(0.75, "qpsk"), [0, 1], -5.2, {"gains": (0, 10)}),
    "hard decisions": (at_rate(0.33, "qpsk"), [0], 0.5, {"hard": True}),
}
SCALES = 1, 7.9, 1e-3, 1.4e3


@pytest.mark.parametrize(("fmt", "xrvs", "esn0", "how"), CASES.values(), ids=CASES)
def test_the_waterfall_moves_by_less_than_a_tenth_of_a_db_and_no_floor_follows(
    fmt, xrvs, esn0, how
):
    frames = 256
    llrs = channel(fmt, xrvs, frames, **how)
    by_16_bits, better = lost(llrs(esn0), fmt, 16), llrs(esn0 + 0.1)
    assert 0.1 < by_16_bits / frames < 0.8, "this point must lie on the waterfall"
    assert max(lost(scale * better, fmt, 8) for scale in SCALES) <= by_16_bits
    for above in map(llrs, esn0 + np.array([3, 8, 40])):
        assert [lost(scale * above, fmt, 8) for scale in SCALES] == [0] * len(SCALES)


@pytest.mark.parametrize("esn0", [25, 40])
def test_the_peak_rate_decodes(esn0):
    fmt = preset("cat14-peak")
    assert lost(channel(fmt, [6], 4)(esn0), fmt, 8) == 0

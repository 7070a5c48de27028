"""The fixed-point path against plain integers, and against the figures of its manual page."""

import numpy as np
import pytest

from golden.cases import BITS_PER_SYMBOL
from harq_golden import FixedPoint, demap
from literal import symbols as literal

each_modulation = pytest.mark.parametrize(("modulation", "width"), BITS_PER_SYMBOL.items())
each_width = pytest.mark.parametrize(
    "widths", [(12, 8), (8, 3), (8, 8), (10, 6), (14, 3), (14, 14)]
)


def test_the_defaults():
    fixed = FixedPoint()
    assert (fixed.iq_width, fixed.soft_width) == (12, 8)
    assert (fixed.soft_limit, fixed.llr_scale, fixed.gain_shift) == (127, 8, 13)
    assert [fixed.unit(modulation) for modulation in BITS_PER_SYMBOL] == [256, 181, 81, 40]


@each_modulation
@each_width
def test_every_point(modulation, width, widths):
    points, unit = literal.constellation(width), literal.unit(width, widths[0])
    samples = FixedPoint(*widths).modulate(np.ravel(list(points)), modulation)
    assert samples.tolist() == [[unit * i, unit * q] for i, q in points.values()]


@each_modulation
@each_width
def test_demapping(modulation, width, widths):
    """Every I value at the default widths, and about 256 of them at the others."""
    rng, half = np.random.default_rng(0), 2 ** (widths[0] - 1)
    values = [*range(-half, half, 1 if widths == (12, 8) else half // 128 | 1), half - 1]
    samples = np.column_stack([values, rng.permutation(values)])
    metrics = [
        m for i, q in samples.tolist() for m in literal.fixed_metrics(i, q, width, widths[0])
    ]
    for gain in (0, 1, 256, 777, 4096, 65535):
        expected = [literal.weigh(metric, gain, *widths) for metric in metrics]
        assert FixedPoint(*widths).demap(samples, modulation, gain).tolist() == expected


@each_modulation
@pytest.mark.parametrize("n0", [0.02, 0.3, 2])
def test_the_gain_gives_eight_steps_to_an_llr(modulation, width, n0):
    fixed = FixedPoint()
    symbols = np.random.default_rng(0).normal(0, 0.7, (500, 2)) @ [1, 1j]
    soft = fixed.demap(fixed.sample(symbols, modulation), modulation, fixed.gain(modulation, n0))
    ideal = np.clip(8 * demap(symbols, modulation, n0), -127, 127)
    # Half a step of the soft value, half a step of the sample, and half a step of the gain.
    slope = 8 * 4 / (n0 * literal.ENERGY[width] * literal.unit(width, 12))
    steepest = len(literal.LEVELS[width]) / 2
    assert abs(soft - ideal).max() <= 0.5 + 0.5 * slope * steepest + 127 * 0.5 / (slope * 2**13)


def test_the_gain_saturates_and_never_reaches_zero():
    assert [FixedPoint().gain("qpsk", n0) for n0 in (1e-9, 1e9)] == [65535, 1]


def test_samples_round_halves_away_from_zero_and_saturate_symmetrically():
    symbols = np.array([0.49 - 0.49j, 0.5 - 0.5j, 2.5 - 2.5j, 1e6 - 1e6j]) / 256
    assert FixedPoint().sample(symbols, "bpsk").tolist() == [[n, -n] for n in (0, 1, 3, 2047)]


def test_llrs_do_the_same():
    llrs = np.array([0, 0.06, 1 / 16, 5 / 16, 15.8, 16, 1e308])
    assert FixedPoint().quantise(llrs).tolist() == [0, 0, 1, 3, 126, 127, 127]
    assert FixedPoint().quantise(-llrs).tolist() == [0, 0, -1, -3, -126, -127, -127]
    assert FixedPoint().quantise([1.25, -70], scale=2).tolist() == [3, -127]


def test_narrow_metrics_do_not_wrap():
    assert FixedPoint().weigh(np.array([2000, -2000], np.int16), 30000).tolist() == [127, -127]

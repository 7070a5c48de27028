import numpy as np
import pytest

from golden.cases import BITS_PER_SYMBOL
from harq_golden import Format, Modulation, Version, demap, modulate, stages
from harq_golden.formats.version import CORE_CONSTELLATIONS
from literal import symbols as literal

each_modulation = pytest.mark.parametrize(("modulation", "width"), BITS_PER_SYMBOL.items())

# Figure 2 of the constellation rearrangement proposal, (a) to (d), each from the top left.
FIGURE_2 = [
    "1011 1001 0001 0011 1010 1000 0000 0010 1110 1100 0100 0110 1111 1101 0101 0111",
    "0010 1010 1000 0000 0110 1110 1100 0100 0111 1111 1101 0101 0011 1011 1001 0001",
    "1000 1010 0010 0000 1001 1011 0011 0001 1101 1111 0111 0101 1100 1110 0110 0100",
    "1110 0110 0100 1100 1010 0010 0000 1000 1011 0011 0001 1001 1111 0111 0101 1101",
]
# The top row and the left column of its Figure 3.
FIGURE_3_TOP = "101111 101101 100101 100111 000111 000101 001101 001111"
FIGURE_3_LEFT = "101111 101110 101010 101011 111011 111010 111110 111111"


def as_bits(labels):
    return [int(bit) for bit in labels.replace(" ", "")]


@pytest.mark.parametrize("attempt", range(4))
def test_16qam_as_drawn(attempt):
    version = Version(1, 0, 2, CORE_CONSTELLATIONS[Modulation.QAM16][attempt])
    fmt = Format(1, "16qam", 64, channel="generic")
    symbols = modulate(stages.rearrange(as_bits(FIGURE_2[attempt]), fmt, version), "16qam")
    grid = [complex(i, q) for q in (3, 1, -1, -3) for i in (-3, -1, 1, 3)]
    np.testing.assert_allclose(symbols * 10**0.5, grid)


def test_64qam_as_drawn():
    levels = np.arange(-7, 8, 2)
    np.testing.assert_allclose(modulate(as_bits(FIGURE_3_TOP), "64qam") * 42**0.5, levels + 7j)
    np.testing.assert_allclose(
        modulate(as_bits(FIGURE_3_LEFT), "64qam") * 42**0.5, -7 - 1j * levels
    )


@each_modulation
def test_every_point(modulation, width):
    points = literal.constellation(width)
    symbols = modulate(np.ravel(list(points)), modulation)
    expected = [complex(*point) / literal.ENERGY[width] ** 0.5 for point in points.values()]
    np.testing.assert_allclose(symbols, expected)
    assert np.mean(abs(symbols) ** 2) == pytest.approx(1)


@each_modulation
@pytest.mark.parametrize(("algorithm", "total"), [("max-log", max), ("exact", literal.log_sum)])
@pytest.mark.parametrize("n0", [1e-6, 0.05, 1, 30])
def test_demapping_against_brute_force(modulation, width, algorithm, total, n0):
    symbols = [0, *np.random.default_rng(0).normal(size=(60, 2)) @ [1, 1j]]
    expected = [llr for symbol in symbols for llr in literal.demap(symbol, width, n0, total)]
    np.testing.assert_allclose(
        demap(symbols, modulation, n0, algorithm=algorithm), expected, atol=1e-8
    )

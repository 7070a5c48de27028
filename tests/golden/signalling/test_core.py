"""The proposal on constellation rearrangement: its figures, point by point."""

import numpy as np
import pytest

from harq_golden import Format, attempts, modulate, stages

# Figure 2, (a) to (d). The labels are i1 q1 i2 q2, with Re to the right and Im upward.
FIGURE_2 = [
    """1011 1001 0001 0011
       1010 1000 0000 0010
       1110 1100 0100 0110
       1111 1101 0101 0111""",
    """0010 1010 1000 0000
       0110 1110 1100 0100
       0111 1111 1101 0101
       0011 1011 1001 0001""",
    """1000 1010 0010 0000
       1001 1011 0011 0001
       1101 1111 0111 0101
       1100 1110 0110 0100""",
    """1110 0110 0100 1100
       1010 0010 0000 1000
       1011 0011 0001 1001
       1111 0111 0101 1101""",
]

# Figures 3 and 4(a).
FIGURE_4A = """
    101111 101101 100101 100111 000111 000101 001101 001111
    101110 101100 100100 100110 000110 000100 001100 001110
    101010 101000 100000 100010 000010 000000 001000 001010
    101011 101001 100001 100011 000011 000001 001001 001011
    111011 111001 110001 110011 010011 010001 011001 011011
    111010 111000 110000 110010 010010 010000 011000 011010
    111110 111100 110100 110110 010110 010100 011100 011110
    111111 111101 110101 110111 010111 010101 011101 011111"""

# Table 2: the pairs of high, medium and low reliability, and whether the last two are inverted.
TABLE_2 = [("123", 0), ("231", 0), ("312", 0), ("123", 1), ("231", 1), ("312", 1)]


def labels(figure):
    return np.array([[int(bit) for bit in label] for label in figure.split()])


def assert_on_grid(bits, modulation, attempt):
    """Row after row of a figure, the labels land on its points."""
    fmt = Format(1, modulation, bits.size, channel="generic")
    version = attempts("core", fmt, attempt + 1)[-1].version
    side, energy = (4, 10) if modulation == "16qam" else (8, 42)
    levels = range(1 - side, side, 2)
    points = modulate(stages.rearrange(bits.ravel(), fmt, version), modulation) * energy**0.5
    np.testing.assert_allclose(points, [re + 1j * im for im in levels[::-1] for re in levels])


@pytest.mark.parametrize("attempt", range(8))
def test_16qam_points(attempt):
    assert_on_grid(labels(FIGURE_2[attempt % 4]), "16qam", attempt)


@pytest.mark.parametrize("attempt", range(12))
def test_64qam_points(attempt):
    """In Figure 4(a), a label's pairs are in order of reliability. Table 2 says whose they are."""
    order, inverted = TABLE_2[attempt % 6]
    by_reliability = labels(FIGURE_4A).reshape(64, 3, 2) ^ [[0], [inverted], [inverted]]
    pairs = [by_reliability[:, order.index(pair)] for pair in "123"]
    assert_on_grid(np.hstack(pairs), "64qam", attempt)


@pytest.mark.parametrize(("modulation", "full", "reduced"), [("16qam", 4, 2), ("64qam", 6, 3)])
def test_every_attempt_sends_the_same_bits_and_signals_its_place(modulation, full, reduced):
    fmt = Format.hsdsch(900, modulation, 1)
    sent = attempts("core", fmt, 12)
    assert [each.value for each in sent] == [n % full for n in range(12)]
    assert {(each.version.s, each.version.r) for each in sent} == {(1, 0)}
    assert [(each.value, each.version) for each in attempts("core-reduced", fmt, 12)] == [
        (n % reduced, sent[n % reduced].version) for n in range(12)
    ]

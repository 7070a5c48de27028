"""The tables that model and hardware share, pinned to the papers' own notation."""

import pytest

from harq_golden import Format, Modulation, Version, stages
from harq_golden.formats.channel import EDCH_SEGMENTS
from harq_golden.formats.version import CORE_CONSTELLATIONS, STANDARD_CONSTELLATIONS
from harq_golden.mapping.interleaving import COLUMN_ORDER
from literal import chain, mapping


def bit_order(constellation, modulation):
    """As the papers write it: the input bit of each output, negative if it is inverted."""
    width = Modulation(modulation).bits_per_symbol
    fmt = Format(1, modulation, width, channel="generic")
    places = stages.undo_rearrangement(range(1, width + 1), fmt, Version(1, 0, 2, constellation))
    by_place = sorted(enumerate(places, 1), key=lambda entry: abs(entry[1]))
    return " ".join(str(bit if place > 0 else -bit) for bit, place in by_place)


@pytest.mark.parametrize(
    ("modulation", "r_max", "srb"),
    [
        ("bpsk", 2, "100 000 110 010"),
        ("qpsk", 4, "100 000 110 010 120 020 130 030"),
        ("16qam", 2, "100 000 111 011 101 102 103 110"),
        ("64qam", 2, "100 000 111 011 101 102 103 110"),
    ],
)
def test_xrv(modulation, r_max, srb):
    for xrv, expected in enumerate(srb.split()):
        version = Version.from_xrv(xrv, modulation)
        assert f"{version.s}{version.r}{version.b(modulation)}" == expected
        assert (version.r_max, version.xrv(modulation)) == (r_max, xrv)


@pytest.mark.parametrize(
    ("table", "modulation", "rows"),
    [
        (STANDARD_CONSTELLATIONS, "16qam", "1 2 3 4, 3 4 1 2, 1 2 -3 -4, 3 4 -1 -2"),
        (
            STANDARD_CONSTELLATIONS,
            "64qam",
            "1 2 3 4 5 6, 5 6 -3 -4 1 2, 3 4 -5 -6 1 2, 1 2 -3 -4 5 6",
        ),
        (CORE_CONSTELLATIONS, "16qam", "1 2 3 4, 3 4 -1 -2, 1 2 -3 -4, 3 4 1 2"),
        (
            CORE_CONSTELLATIONS,
            "64qam",
            "1 2 3 4 5 6, 3 4 5 6 1 2, 5 6 1 2 3 4,"
            " 1 2 -3 -4 -5 -6, 3 4 -5 -6 -1 -2, 5 6 -1 -2 -3 -4",
        ),
    ],
)
def test_constellations(table, modulation, rows):
    assert ", ".join(bit_order(row, modulation) for row in table[modulation]) == rows


def test_interleaver_columns():
    assert list(COLUMN_ORDER) == mapping.COLUMNS


def test_edch_physical_channels():
    assert {size: list(segments) for size, segments in EDCH_SEGMENTS.items()} == chain.EDCH_SEGMENTS

"""The proposal on two-bit signalling for MIMO."""

from fractions import Fraction

import pytest

from harq_golden import SCHEMES, Control, Format, VersionController, attempts

# Tables 1 to 4 as printed: a row for each signalled value, and a column for each band.
PROPOSED = {
    "qpsk": [(0, 0, 0), (2, 3, 3), (4, 4, 7), (6, 7, 4)],
    "16qam": [(0, 0, 0), (2, 3, 3), (5, 5, 1), (6, 1, 5)],
}
BASELINE = {
    "qpsk": [(0, 0, 0), (2, 5, 5), (4, 2, 7), (6, 7, 2)],
    "16qam": [(0, 0, 0), (2, 3, 3), (4, 2, 1), (7, 1, 2)],
}
SELF_DECODABLE = {"qpsk": {0, 2, 4, 6}, "16qam": {0, 2, 4, 5, 6, 7}}


def around(top_edge):
    """(N_sys, band) below, at and above both edges, for N_data = 1920."""
    top = int(1920 * Fraction(top_edge))
    return [(959, 0), (960, 1), (961, 1), (top - 1, 1), (top, 2), (top + 1, 2)]


POINTER_CASES = [
    (name, modulation, n_sys, [row[band] for row in table[modulation]])
    for name, table, edge in (("mimo-rvp", PROPOSED, "3/4"), ("mimo-baseline", BASELINE, "2/3"))
    for modulation in table
    for n_sys, band in around(edge)
]


def xrvs(name, fmt, count, **timing):
    return [each.version.xrv(fmt.modulation) for each in attempts(name, fmt, count, **timing)]


@pytest.mark.parametrize(("name", "modulation", "n_sys", "column"), POINTER_CASES)
def test_pointers_never_return_to_0(name, modulation, n_sys, column):
    fmt = Format(n_sys - 28, modulation, 1920)
    assert xrvs(name, fmt, 10) == [column[pointer] for pointer in (0, 1, 2, 3, 1, 2, 3, 1, 2, 3)]


@pytest.mark.parametrize(("name", "modulation", "n_sys", "column"), POINTER_CASES)
def test_the_self_decodable_order(name, modulation, n_sys, column):
    later = [xrv for xrv in column[1:] if xrv in SELF_DECODABLE[modulation]]
    assert xrvs(f"{name}-self", Format(n_sys - 28, modulation, 1920), 7) == [0, *6 * later][:7]


@pytest.mark.parametrize("modulation", PROPOSED)
@pytest.mark.parametrize(("n_sys", "band"), around("3/4"))
def test_rsn_0_to_2_are_the_pointers_at_any_time(modulation, n_sys, band):
    fmt = Format(n_sys - 28, modulation, 1920)
    for frame in range(48):
        assert xrvs("mimo-rsn", fmt, 3, frame=frame) == [r[band] for r in PROPOSED[modulation][:3]]
    assert [each.value for each in attempts("mimo-rsn", fmt, 6)] == [0, 1, 2, 3, 3, 3]


@pytest.mark.parametrize("modulation", PROPOSED)
@pytest.mark.parametrize("n_sys", [959, 960, 1440])
def test_the_rsn_3_formulas_at_every_ttin(modulation, n_sys):
    control, controller = (
        Control(Format(n_sys - 28, modulation, 1920), 3, 0, 0),
        VersionController(),
    )
    for n_arq in range(1, 9):
        for ttin in range(1280):
            got = controller.follow(SCHEMES["mimo-rsn"], control, frame=ttin, processes=n_arq)
            low_qpsk = (modulation, n_sys) == ("qpsk", 959)
            expected = (ttin // n_arq % 4) * 2 if low_qpsk else ttin // n_arq % 8
            assert got.version.xrv(modulation) == expected


def test_an_asynchronous_process_keeps_its_pace_through_the_ttin_wrap():
    sent = attempts("mimo-rsn", Format(1000, "qpsk", 1920), 6, frame=1260, processes=6)
    assert [each.frame for each in sent] == [1260, 1266, 1272, 1278, 4, 10]
    assert [each.version.xrv("qpsk") for each in sent] == [0, 3, 4, 5, 0, 1]

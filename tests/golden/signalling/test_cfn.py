"""The proposal that signals s and takes r from the CFN."""

from itertools import pairwise

import pytest

from harq_golden import SCHEMES, Format, Version, VersionController, attempts

# Tables 2 and 3, by N_ARQ. A row is CFN, process, s, then r and RV under rule A and under rule B.
TABLES = {
    3: """
     0 0 1 0 0 0 0 |  1 1 1 0 0 0 0 |  2 2 1 0 0 0 0
     3 0 0 1 3 1 3 |  4 1 0 1 3 1 3 |  5 2 0 1 3 1 3
     6 0 1 2 4 2 4 |  7 1 1 2 4 2 4 |  8 2 1 2 4 2 4
     9 0 0 3 7 3 7 | 10 1 0 3 7 3 7 | 11 2 0 3 7 3 7
    12 0 1 0 0 3 6 | 13 1 1 0 0 3 6 | 14 2 1 0 0 3 6
    15 0 0 1 3 2 5 | 16 1 0 1 3 2 5 | 17 2 0 1 3 2 5
    18 0 1 2 4 1 2 | 19 1 1 2 4 1 2 | 20 2 1 2 4 1 2
    21 0 0 3 7 0 1 | 22 1 0 3 7 0 1 | 23 2 0 3 7 0 1""",
    5: """
     0 0 1 0 0 0 0 |  1 1 1 0 0 0 0 |  2 2 1 0 0 0 0 |  3 3 1 0 0 0 0 |  4 4 1 0 0 0 0
     5 0 0 1 3 1 3 |  6 1 0 1 3 1 3 |  7 2 0 1 3 1 3 |  8 3 0 1 3 1 3 |  9 4 0 1 3 1 3
    10 0 1 2 4 2 4 | 11 1 1 2 4 2 4 | 12 2 1 2 4 2 4 | 13 3 1 2 4 2 4 | 14 4 1 2 4 2 4
    15 0 0 3 7 3 7 | 16 1 0 3 7 3 7 | 17 2 0 3 7 3 7 | 18 3 0 3 7 3 7 | 19 4 0 3 7 3 7
    20 0 1 0 0 3 6 | 21 1 1 0 0 3 6 | 22 2 1 0 0 3 6 | 23 3 1 0 0 3 6 | 24 4 1 0 0 3 6
    25 0 0 1 3 2 5 | 26 1 0 1 3 2 5 | 27 2 0 1 3 2 5 | 28 3 0 1 3 2 5 | 29 4 0 1 3 2 5
    30 0 1 2 4 1 2 | 31 1 1 2 4 1 2 | 32 2 1 2 4 1 2 | 33 3 1 2 4 1 2 | 34 4 1 2 4 1 2
    35 0 0 3 7 0 1 | 36 1 0 3 7 0 1 | 37 2 0 3 7 0 1 | 38 3 0 3 7 0 1 | 39 4 0 3 7 0 1""",
}

QPSK = Format.hsdsch(500, "qpsk", 1)
EDCH = Format(500, "bpsk", 1200, channel="edch")


def xrvs(name, count, n_arq, frame):
    sent = attempts(name, QPSK, count, frame=frame, processes=n_arq)
    return [each.version.xrv("qpsk") for each in sent]


def decisions(name, fmt, n_arq, count):
    """Every process starts a block in its first frame, and then retransmits it."""
    controller = VersionController()
    return [
        controller.choose(SCHEMES[name], fmt, new_data=False, frame=n % 256, processes=n_arq)
        for n in range(count)
    ]


@pytest.mark.parametrize("fmt", [QPSK, EDCH], ids=str)
@pytest.mark.parametrize(("n_arq", "count"), [(3, 24), (5, 40)])
def test_every_row_of_the_tables(fmt, n_arq, count):
    by_rule = (decisions(name, fmt, n_arq, count) for name in ("cfn-a", "cfn-b"))
    got = []
    for cfn, (a, b) in enumerate(zip(*by_rule, strict=True)):
        assert (a.process, a.control.value) == (b.process, b.control.value)
        got += [cfn, a.process, a.control.value]
        got += [a.version.r, a.version.xrv("qpsk"), b.version.r, b.version.xrv("qpsk")]
    assert got == [int(cell) for cell in TABLES[n_arq].replace("|", " ").split()]


@pytest.mark.parametrize("n_arq", range(1, 9))
def test_the_three_claims_up_to_the_wrap(n_arq):
    for process in range(n_arq):
        turns = len(range(process, 256, n_arq))
        a, b = (xrvs(name, turns, n_arq, process) for name in ("cfn-a", "cfn-b"))
        assert set(a) == {0, 3, 4, 7}
        assert all(set(b[n : n + 8]) == set(range(8)) for n in range(turns - 7))
        assert all(one != other for one, other in [*pairwise(a), *pairwise(b)])


def test_rule_a_reaches_the_other_four_from_an_odd_turn():
    assert xrvs("cfn-a", 8, 3, frame=3) == [2, 5, 6, 1, 2, 5, 6, 1]


@pytest.mark.parametrize("n_arq", range(1, 9))
@pytest.mark.parametrize("name", ["cfn-a", "cfn-b", "cfn-sho"])
def test_attempts_keep_to_their_process_through_the_wrap(name, n_arq):
    frames = [*range(256), *range(24)]
    controller = VersionController()
    for process in range(n_arq):
        due = [cfn for cfn in frames[230:] if cfn % n_arq == process]
        chosen = [
            controller.choose(SCHEMES[name], QPSK, new_data=False, frame=cfn, processes=n_arq)
            for cfn in due
        ]
        sent = attempts(name, QPSK, len(due), frame=due[0], processes=n_arq)
        assert [each.frame for each in sent] == due
        assert [each.version for each in sent] == [each.version for each in chosen]
        assert {each.process for each in chosen} == {process}


@pytest.mark.parametrize("n_arq", range(1, 9))
def test_what_the_wrap_does_to_the_claims(n_arq):
    """r starts again while s runs on, so all depends on the turns a process has in 256 frames."""
    for process in range(n_arq):
        turns = len(range(process, 256, n_arq))
        start = process + (turns - 8) // 2 * 2 * n_arq  # an even turn, shortly before the wrap
        a, b, sho = (xrvs(name, 20, n_arq, start) for name in ("cfn-a", "cfn-b", "cfn-sho"))
        assert set(a) == (set(range(8)) if turns % 2 else {0, 3, 4, 7})
        assert set(b) == set(range(8))
        assert all(len(set(b[n : n + 8])) == 8 for n in range(13)) == (turns % 8 == 0)
        assert all(one != other for one, other in [*pairwise(a), *pairwise(b)])
        assert any(one == other for one, other in pairwise(sho)) == (turns % 4 == 1)


@pytest.mark.parametrize("n_arq", range(1, 9))
@pytest.mark.parametrize(("suffix", "n_r"), [("", 4), ("-2", 2)])
def test_the_rules_at_every_cfn(n_arq, suffix, n_r):
    by_rule = (decisions(f"cfn-{rule}{suffix}", EDCH, n_arq, 256) for rule in ("a", "b", "sho"))
    for cfn, row in enumerate(zip(*by_rule, strict=True)):
        n = cfn // n_arq
        s, r = 1 - n % 2, n % n_r
        assert [each.version for each in row] == [
            Version(s, r, n_r),
            Version(s, n_r - 1 - r if n // n_r % 2 else r, n_r),
            Version(1, r, n_r),
        ]


@pytest.mark.parametrize("name", ["cfn-a", "cfn-b"])
def test_a_first_transmission_is_always_self_decodable(name):
    controller = VersionController()
    for cfn in range(256):
        assert controller.choose(SCHEMES[name], EDCH, new_data=True, frame=cfn).version.s == 1

"""The manual's pages on schemes say what the code does."""

import re
from pathlib import Path

import pytest

from harq_golden import SCHEMES, Format
from harq_sim import rv
from harq_sim.files import read_scheme
from harq_sim.presentation.scheme_tables import refreshed

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "schemes.md").read_text(encoding="utf-8")
PROCESSES = [(count, process) for count in range(1, 9) for process in range(count)]


def test_the_page_is_current():
    emptied = re.sub(r"(?m)(?<=-->\n)(^\|.*\n)+", "", PAGE)
    assert emptied != PAGE
    assert refreshed(emptied) == PAGE, (
        "run: python -m harq_sim.presentation.scheme_tables docs/schemes.md"
    )


def test_every_scheme_has_a_table():
    assert set(SCHEMES) <= set(" ".join(re.findall(r"<!-- (.*) -->", PAGE)).split())


@pytest.mark.parametrize(
    "row",
    [
        "|  | QPSK | from 1/2 to below 3/4 | 0 (1 2 3) | 0, 3, 4, 7 |",
        "|  | 16QAM | from 2/5 | 0 1 2 (3) | 0, 3, 2, 6 |",
        "| `cfn-b` | E-DCH | any | (1 0) | [1q 3q 5q 7q 7q 5q 3q 1q], [0q 2q 4q 6q 6q 4q 2q 0q] |",
        "|  | E-DCH | from 1/2 | 0 1 2 (3) | 0, 3, 2, [0 1 2 3] |",
        "|  | 16QAM, 64QAM | any | (0 2 4 7 5 2 6 7) | 0..7 |",
        ", s1r0: 3 4 -5 -6 -1 -2, s1r0: 5 6 -1 -2 -3 -4 |",
    ],
)
def test_rows_read_as_the_proposals_have_them(row):
    assert row in PAGE


def around_the_wrap(scheme, count, process):
    """The Xrv of a process's last 8 turns and next 8, in step with a block begun at turn 0."""
    frames = range(process, 256, count)
    first = (len(frames) - 8) // 2 * 2
    before = len(frames) - first
    sequence = rv(scheme, Format.hsdsch(100, "qpsk", 1), 17, frame=frames[first], processes=count)
    assert sequence[before].frame == process
    m = 256 % count
    assert 256 + process - sequence[before - 1].frame == (m if process < m else count + m)
    return len(frames), [each.version.xrv("qpsk") for each in sequence[before - 8 : before + 8]]


@pytest.mark.parametrize(("count", "process"), PROCESSES)
def test_what_becomes_of_the_claims_at_the_wrap(count, process):
    turns, a = around_the_wrap("cfn-a", count, process)
    _, b = around_the_wrap("cfn-b", count, process)
    _, handover = around_the_wrap("cfn-sho", count, process)
    assert set(a[:8]) == {0, 3, 4, 7}
    assert set(a[8:]) == ({1, 2, 5, 6} if turns % 2 else {0, 3, 4, 7})
    assert set(b[:8]) == set(b[8:]) == set(range(8))
    assert any(len(set(b[n : n + 8])) < 8 for n in range(8)) == (256 % count != 0)
    assert all(xrvs[n] != xrvs[n + 1] for xrvs in (a, b) for n in range(15))
    assert (handover[7] == handover[8]) == (turns in (85, 37))


def test_the_example_files_open(write):
    page = (DOCS / "scheme-files.md").read_text(encoding="utf-8")
    mine, turns = (read_scheme(write(text)) for text in re.findall(r"(?s)```toml\n(.*?)```", page))
    assert [mine.bands[0].value(n) for n in range(6)] == [0, 1, 2, 3, 3, 3]
    assert [turns.bands[0].value(n) for n in range(5)] == [0, 1, 2, 1, 2]

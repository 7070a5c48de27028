"""An interrupted `harq reproduce` goes on where it stopped."""

import json
import os
from dataclasses import replace
from functools import partial

import pytest

from harq_golden import Format, HarqError, SignallingFaults, preset
from harq_sim import Link, Powers, reproduce
from harq_sim.link.results import origin
from harq_sim.link.studies import measuring, running
from harq_sim.link.studies.measuring import Lab
from harq_sim.link.studies.notebook import Notebook
from harq_sim.link.studies.study_result import StudyResult, StudyTable
from harq_sim.link.thresholds import saving

LINK = Link(preset("tdd-68"), "tdd-rsn", attempts=2)
STEPS = 5


def study(lab):
    """Every kind of measurement, of which the search depends on what came before."""
    best = lab.optimize({"best": LINK}, 64)["best"]
    found = lab.search({"ours": Link(LINK.fmt, best.xrvs), "theirs": replace(LINK, attempts=1)}, 64)
    runs = {"plain": (LINK, -4), "faults": (replace(LINK, faults=SignallingFaults()), -4)}
    cells = {(name, "FER"): each.residual for name, each in lab.count(runs, 64).items()}
    cells["search", "gain"] = saving(*found.values())
    return StudyResult("Small", "AWGN.", [StudyTable("all", "All.", cells)], [])


@pytest.fixture
def measured(monkeypatch):
    """Puts the small study in place of each, and lists the measurements that are really made."""
    calls = []

    def listed(task):
        return lambda *given, **named: calls.append(given) or task(*given, **named)

    monkeypatch.setattr(running, "_study", lambda name: study)
    for name in "optimize", "thresholds", "count":
        monkeypatch.setattr(measuring, name, listed(getattr(measuring, name)))
    return calls


@pytest.fixture
def run(tmp_path):
    return partial(reproduce, out=tmp_path, workers=1)


def files(folder):
    return sorted(folder.glob("measurements/*/*"))


@pytest.mark.parametrize("finished", [2, STEPS + 1])
def test_finished_work_is_not_repeated_within_or_between_studies(measured, run, finished):
    def interrupt(*_):
        if len(measured) == finished:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(["core", "cfn"], progress=interrupt)
    resumed = run(["core", "cfn"])
    assert len(measured) == 2 * STEPS
    assert resumed.studies["core"] == resumed.studies["cfn"] == study(Lab())


def test_a_finished_run_says_that_it_measures_nothing_anew(harq, measured, tmp_path):
    first, again = (harq("reproduce cfn --json --workers 1 --out", tmp_path) for _ in range(2))
    assert json.loads(first.out) == json.loads(again.out)
    assert (len(measured), "going on" in first.err, "going on" in again.err) == (STEPS, False, True)


def test_other_runs_are_neither_mixed_in_nor_lost(measured, run, monkeypatch):
    run("cfn")
    run("cfn", seed=2)
    run("cfn", effort=0.5)  # The frames are the least in both.
    for name, value in ("SOURCE_DIGEST", "edited"), ("version", lambda _: "99"):
        with monkeypatch.context() as patch:
            patch.setattr(origin, name, value)
            run("cfn")
    assert len(measured) == 5 * STEPS
    run("cfn")
    assert len(measured) == 5 * STEPS


def test_damaged_files_are_measured_again_and_other_files_stay(measured, run, tmp_path):
    whole = run("cfn")
    empty, short, changed, swapped, sound = files(tmp_path)
    empty.write_bytes(b"")
    short.write_bytes(short.read_bytes()[:-9])
    changed.write_bytes(changed.read_bytes()[:-9] + bytes(9))
    swapped.write_bytes(sound.read_bytes())
    theirs = [folder / "notes.txt" for folder in sound.parents[:3]]
    for path in theirs:
        path.write_text("mine")
    assert (run("cfn"), len(measured)) == (whole, STEPS + 4)
    assert [path.read_text() for path in theirs] == ["mine"] * 3


def test_a_file_in_the_folder_s_place_is_spared_before_any_work(measured, run, write):
    theirs = write("mine", "measurements")
    with pytest.raises(HarqError, match="measurements is not a folder"):
        run("cfn")
    assert (theirs.read_text(), measured) == ("mine", [])


def test_any_task_resumes_and_two_are_told_apart(tmp_path):
    calls = []
    for _ in range(2):
        lab = Lab(notebook=Notebook(tmp_path, "own", 1, 1))
        for n in 2, 3:
            found = lab.measure("own", lambda x, n=n: calls.append(x) or x**n, {"a": 4, "b": 5})
            assert found == {"a": 4**n, "b": 5**n}
    assert len(calls) == 4


def test_a_point_of_the_fdd_link_is_kept(measured, tmp_path):
    runs = {
        0: (
            Link(Format.hsdsch(137, "qpsk", codes=1), [0], fading="pa3", processes=1),
            Powers(0, -9),
        )
    }
    first, again = (Lab(notebook=Notebook(tmp_path, "own", 1, 1)).count(runs, 64) for _ in range(2))
    assert (again, len(measured)) == (first, 1)


def test_only_records_are_read_back(tmp_path):
    for result in os.getpid, None:
        lab = Lab(notebook=Notebook(tmp_path, "own", 1, 1))
        assert lab.measure("own", lambda _, result=result: result, {0: 0}) == {0: result}

"""The test plan is whole, and the verdict follows from it."""

import json
from fnmatch import filter as matching

import pytest

from harq_sim.verify.signoff import checks, code_coverage, formal, mutation
from harq_sim.verify.signoff.evidence import Evidence, SignOff
from harq_sim.verify.signoff.properties import PROPERTIES
from harq_tb.coverage import Bin
from harq_tb.plan import make_plan
from harq_tb.requirements import Requirement, requirements
from harq_tb.shards import share
from harq_tb.whole_space import parts_of_whole_space

BIN = Bin("group", "design", "label")
PLAN = [Requirement("a", "§1", ["one:x*", "two:y"], ["group"])]


def test_every_test_and_bin_serves_a_requirement_and_every_name_finds_one():
    usual, space = make_plan(), share(parts_of_whole_space(), 1, 1)
    names = {
        "regression": usual.cases,
        "space": space.cases,
        "mutation": ["caught"],
        "formal": formal.PROOFS,
        "coverage": code_coverage.DESIGNS,
        "properties": PROPERTIES,
    }
    assert names.keys() == checks.CHECKS.keys()
    tests = [f"{check}:{name}" for check, each in names.items() for name in each]
    patterns = [pattern for each in requirements() for pattern in each.tests]
    assert [pattern for pattern in patterns if not matching(tests, pattern)] == []
    assert set(tests) - {test for pattern in patterns for test in matching(tests, pattern)} == set()
    groups = {group for each in requirements() for group in each.bins}
    assert groups == {each.group for each in (*usual.bins, *space.bins)}


@pytest.mark.parametrize(
    ("one", "bins", "two", "status"),
    [
        ({"x1": None}, {BIN: True}, {"y": None}, "passed"),
        ({"x1": None}, {BIN: True}, None, "not run"),
        ({"x1": None, "x2": "wrong"}, {BIN: True}, None, "failed"),
        ({"x1": None}, {BIN: False}, {"y": None}, "failed"),
        ({"x1": None}, {}, {"y": None}, "failed"),
        ({"renamed": None}, {BIN: True}, {"y": None}, "failed"),
        ({"x1": None, "unclaimed": "wrong"}, {BIN: True}, {"y": None}, "failed"),
        ({"x1": None}, {BIN: True}, {}, "failed"),
    ],
)
def test_the_verdict(one, bins, two, status):
    evidence = {"one": Evidence("", one, bins)} | (
        {} if two is None else {"two": Evidence("", two)}
    )
    assert SignOff(1, evidence, PLAN).status == status


@pytest.mark.parametrize(
    ("killed", "equivalent", "missed", "code"),
    [(294, 50, 6, 0), (293, 500, 7, 1), (299, 0, 0, 1), (0, 300, 0, 1)],
)
def test_the_command_holds_the_mutants_to_their_target(
    verilator, harq, tmp_path, monkeypatch, killed, equivalent, missed, code
):
    verdicts = ["killed"] * killed + ["equivalent"] * equivalent + ["missed"] * missed
    found = [mutation.Mutant("core", "<script>", verdict, None) for verdict in verdicts]
    monkeypatch.setattr(mutation, "SHARES", {"core": len(found)})
    monkeypatch.setattr(checks.Run, "each", lambda *_: [found])
    done = harq("signoff Mutation --json --out", tmp_path)
    result = json.loads(done.out)
    assert (done.code, result["status"]) == (code, ["not run", "failed"][code])
    assert [result[key] for key in ("mutants", "killed", "proofs")] == [len(found), killed, None]
    assert "<script>" not in (tmp_path / "report.html").read_text()


def test_a_real_check_runs_in_workers(verilator, harq, tmp_path, monkeypatch):
    monkeypatch.setattr(checks, "PROPERTIES", {"reader designs": PROPERTIES["reader designs"]})
    monkeypatch.setattr(checks, "counterexample", lambda name, seed, share, folder: f"{name}!")
    done = harq("signoff properties --workers 1 --out", tmp_path)
    assert (done.code, "FAIL reader designs: reader designs!" in done.out) == (1, True)


def test_another_file_is_not_overwritten(verilator, harq, tmp_path):
    (tmp_path / "report.html").write_text("mine")
    assert "not a report of harq signoff" in harq("signoff --out", tmp_path).err
    assert (tmp_path / "report.html").read_text() == "mine"

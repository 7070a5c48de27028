"""The test plan is whole, and the verdict follows from it."""

import json
from collections import Counter
from dataclasses import replace
from fnmatch import filter as matching

import pytest

from harq_sim.verify.signoff import checks, mutation
from harq_sim.verify.signoff.code_coverage.measuring import CodeCoverage, Hole
from harq_sim.verify.signoff.evidence import Evidence, SignOff
from harq_sim.verify.signoff.formal import Proof
from harq_tb.cores import DESIGNS, SCRAMBLER
from harq_tb.coverage import Bin
from harq_tb.formal import THEOREMS
from harq_tb.plan import make_plan
from harq_tb.plan.shards import share
from harq_tb.plan.whole_space import parts_of_whole_space
from harq_tb.requirements import PlanRequirement, requirements
from harq_tb.stimulus.formats import short_blocks
from harq_tb.suites.single import on_player

BIN = Bin("group", "design", "label")
PLAN = [PlanRequirement("a", "§1", ["one:x*", "two:y"], ["group"])]


def test_every_test_and_bin_serves_a_requirement_and_every_name_finds_one():
    usual, space = make_plan(), share(parts_of_whole_space(), 1, 1)
    names = {
        "regression": usual.cases,
        "space": space.cases,
        "mutation": ["caught"],
        "formal": THEOREMS,
        "coverage": ["receiver"],
        "properties": ["entities"],
    }
    assert names.keys() == checks.CHECKS.keys()
    tests = [f"{check}:{name}" for check, each in names.items() for name in each]
    patterns = [pattern for each in requirements() for pattern in each.tests]
    assert [pattern for pattern in patterns if not matching(tests, pattern)] == []
    assert set(tests) - {test for pattern in patterns for test in matching(tests, pattern)} == set()
    groups = {group for each in requirements() for group in each.bins}
    assert groups == {each.group for each in (*usual.bins, *space.bins)}

    bins = {"regression": usual.bins, "space": space.bins}
    passing = {
        check: Evidence("", dict.fromkeys(each), dict.fromkeys(bins.get(check, ()), True))
        for check, each in names.items()
    }
    plan = requirements()
    assert SignOff(1, passing, plan).status == "passed"
    assert {SignOff(1, {check: passing[check]}, plan).status for check in names} == {"not run"}


def test_the_command_reports_proofs_and_holes(verilator, harq, tmp_path, monkeypatch):
    def each(run, tasks):
        if "fork" in tasks:
            return dict.fromkeys(tasks, Proof(None, 2, 2)) | {"fork": Proof("broken", 0, 2)}
        holes = Counter({Hole("toggle", "core.x", None): 2, Hole("arm", "core.y", "idle"): 1})
        return {"receiver": CodeCoverage((4, 5), (6, 8), holes)}

    monkeypatch.setattr(checks, "cases_by_design", lambda: dict.fromkeys(DESIGNS))
    monkeypatch.setattr(checks.Run, "each", each)
    done = harq("signoff formal coverage --out", tmp_path)
    assert done.code == 1
    assert f"{len(THEOREMS) - 1} of {len(THEOREMS)} proofs hold" in done.out
    assert "FAIL fork: broken" in done.out
    assert "4 of 5 line points and 6 of 8 toggle points were hit; 1 holes" in done.out
    assert "UNEXPLAINED: core.x</td><td>2<" in (tmp_path / "report.html").read_text()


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


def test_a_requirement_without_a_test_is_not_met():
    evidence = {"one": Evidence("", {"x": None})}
    assert (
        SignOff(1, evidence, [PlanRequirement("a record without cases", "", [])]).status == "failed"
    )


@pytest.mark.parametrize(
    ("killed", "equivalent", "missed", "code"),
    [(294, 50, 6, 0), (293, 500, 7, 1), (299, 0, 0, 1), (0, 300, 0, 1)],
)
def test_the_command_holds_the_mutants_to_their_target(
    verilator, harq, tmp_path, monkeypatch, killed, equivalent, missed, code
):
    verdicts = ["killed"] * killed + ["equivalent"] * equivalent + ["missed"] * missed
    found = [mutation.Mutant("core", "<script>", verdict, None) for verdict in verdicts]
    monkeypatch.setattr(checks, "cases_by_design", lambda: {"core": []})
    monkeypatch.setattr(checks.Run, "each", lambda *_: {"core": found})
    done = harq("signoff Mutation --json --out", tmp_path)
    result = json.loads(done.out)
    assert (done.code, result["status"]) == (code, ["not run", "failed"][code])
    assert [result[key] for key in ("mutants", "killed", "proofs")] == [len(found), killed, None]
    assert "<script>" not in (tmp_path / "report.html").read_text()


def test_a_real_check_runs_in_workers(verilator, harq, tmp_path, monkeypatch):
    monkeypatch.setattr(checks, "counterexample", lambda examples, seed, folder: f"seed {seed}!")
    done = harq("signoff properties --seed 7 --workers 1 --out", tmp_path)
    assert (done.code, "FAIL entities: seed 7!" in done.out) == (1, True)


def test_a_pattern_that_matches_nothing_is_named(verilator, harq, tmp_path, monkeypatch):
    monkeypatch.setitem(checks.CHECKS, "properties", lambda run: Evidence("", {"renamed": None}))
    done = harq("signoff properties --out", tmp_path)
    assert done.code == 1
    for text in done.out, (tmp_path / "report.html").read_text():
        assert "nothing matches properties:entities" in text


def test_a_new_record_is_signed_off(tmp_path, monkeypatch):
    suites = (on_player("unheard_of", short_blocks, "links"),)
    novel = replace(SCRAMBLER, name="novel", suites=suites, measured=True)
    monkeypatch.setitem(DESIGNS, "novel", novel)

    def each(run, tasks):
        raise LookupError(*tasks)

    monkeypatch.setattr(checks.Run, "each", each)
    for check in checks.mutants, checks.coverage:
        with pytest.raises(LookupError, match="novel"):
            check(checks.Run(1, 1, tmp_path, print))

    def judged(failure, hit):
        bins = {Bin("links", "novel", "a"): hit, Bin("links", "mapper", "a"): False}
        evidence = {"regression": Evidence("", {"novel.unheard_of": failure}, bins)}
        return SignOff(1, evidence, requirements()).judgements[-1].status

    assert judged(None, True) == "passed"
    assert judged("wrong", True) == judged(None, False) == "failed"


def test_another_file_is_not_overwritten(verilator, harq, tmp_path):
    (tmp_path / "report.html").write_text("mine")
    assert "not a report of harq signoff" in harq("signoff --out", tmp_path).err
    assert (tmp_path / "report.html").read_text() == "mine"

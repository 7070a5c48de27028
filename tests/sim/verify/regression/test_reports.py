"""Several seeds and the HTML report, on a worker that runs no simulator."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from html import unescape
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

from harq_golden import HarqError
from harq_sim import regress
from harq_sim.verify.regression import runner
from harq_sim.verify.regression.report import CaseResult
from harq_sim.verify.regression.selection import Scope
from harq_tb.case import BulkCase
from harq_tb.cores import MAPPER
from harq_tb.coverage import _GROUPS, Bin
from harq_tb.plan import Plan
from harq_tb.requirements import clause_of, requirement_of

BINS = [Bin("links", "mapper", f"<b>{seed}</b>") for seed in (1, 2, 3)]
FAILURE = "$error at a.v:3: <script>alert(1)</script> & \udc80"


@pytest.fixture(autouse=True)
def folders(monkeypatch):
    """Seeds 1 to 3 hit a bin each, and `two` fails with seed 5. Gives where the cases ran."""

    def run(case, tool, seed, out, waves):
        used.append(out / case.name)
        failure = FAILURE if (case.name, seed) == ("two", 5) else None
        return CaseResult(case.name, failure, 0, used[-1]), set(BINS[seed - 1 : seed])

    used = []
    monkeypatch.setattr(runner, "local_pool", ThreadPoolExecutor)
    monkeypatch.setattr(runner, "worker", SimpleNamespace(prepare=lambda *_: None, run=run))
    cases = {name: BulkCase(name, MAPPER, list) for name in ("one", "two")}
    monkeypatch.setattr(Scope, "plan", lambda *_: Plan(cases, BINS))
    return used


def headings(report):
    return re.findall(r"<h2.*?>(.*?)</h2>", report.page.read_text("utf-8"))


@pytest.mark.parametrize(
    ("seeds", "code", "last"),
    [
        ("2", 1, "seed 2: 2 cases passed, 0 failed, 1 of 3 bins hit"),
        ("1..3", 0, "seeds 1..3: 6 cases passed, 0 failed, 3 of 3 bins hit"),
        ("3,1..1,3", 1, "seeds 3,1: 4 cases passed, 0 failed, 2 of 3 bins hit"),
    ],
)
def test_the_coverage_of_all_seeds_is_merged(seeds, code, last, harq, tmp_path, folders):
    done = harq("regress --seed", seeds, "--out", tmp_path)
    *_, page, verdict = done.out.splitlines()
    assert (done.code, verdict.endswith(last)) == (code, True)
    assert Path(page.removeprefix("report: ")).is_file()
    assert len(set(folders)) == len(folders)


def test_a_failure_replays_with_its_own_seed(harq, tmp_path):
    result = json.loads(harq("regress --seeds 1..6 --json --out", tmp_path).out)
    (failure,) = result["failures"]
    assert (result["passed"], result["seed"], result["seeds"]) == (11, 1, [1, 2, 3, 4, 5, 6])
    assert (failure["case"], failure["seed"]) == ("two", 5)
    assert "--seed 5 --case two " in failure["replay"]
    junit = ElementTree.parse(Path(result["report"]).with_name("junit.xml"))
    tests = {case.get("name"): case.findtext("failure") for case in junit.iter("testcase")}
    assert (len(tests), tests["two [seed 5]"]) == (13, failure["replay"])


@pytest.mark.parametrize("seeds", ["", "8..1", "1..", "1:8", "1.5", "-1..3", "0..1000", "9" * 19])
def test_bad_seeds_exit_2(seeds, harq, tmp_path):
    done = harq("regress", f"--seed={seeds}", "--out", tmp_path)
    assert (done.code, "seed" in done.err, len(done.err.splitlines())) == (2, True, 1)


@pytest.mark.parametrize("seeds", [[], "12", range(10**18), [1, 2.5]])
def test_bad_seeds_from_python(seeds, tmp_path):
    with pytest.raises(HarqError, match="seed"):
        regress(seed=seeds, out=tmp_path)


@pytest.mark.parametrize(
    ("options", "verdict", "sections"),
    [
        ({"seed": [1, 2, 3]}, "PASS", []),
        ({"seed": [1, 2, 3], "cases": "one"}, "Partial", []),
        ({"seed": [1, 2, 3], "shard": (1, 2)}, "Partial: shard 1 of 2", []),
        ({"seed": [1, 2]}, "FAIL: 1 hole", ["Holes"]),
        ({"seed": [1, 5]}, "FAIL: 1 failed case and 2 holes", ["Failures", "Holes"]),
        ({"seed": [5, 1], "cases": "two"}, "FAIL: 1 failed case", ["Failures"]),
    ],
)
def test_the_page_opens_with_the_verdict(options, verdict, sections, tmp_path):
    report = regress(out=tmp_path, **options)
    first, *rest = headings(report)
    assert first.startswith(verdict)
    assert rest == [*sections, "Coverage", "Cases"]


def test_text_stays_text_and_every_bin_has_its_clause(tmp_path):
    page = regress(seed=[1, 5], out=tmp_path).page.read_text("utf-8")
    assert not re.search(r"<script|<b>|src=|href=", page)
    assert FAILURE[:-1] in unescape(page)
    rows = re.findall(r"<tr><td>(&lt;b.*?)</td><td.*?>(.*?)</td><td>(.*?)</td></tr>", page)
    assert {unescape(label): result for label, result, _ in rows} == {
        each.label: "hit" if each is BINS[0] else "not hit" for each in BINS
    }
    assert all("§4.5.6" in clause for *_, clause in rows)


def test_every_group_has_a_clause():
    assert all(requirement_of(group).clause for group in _GROUPS)


def test_a_page_that_is_not_ours_is_kept(tmp_path, folders):
    page = regress(out=tmp_path).page
    assert regress(out=tmp_path).page == page
    page.write_text("my notes")
    folders.clear()
    with pytest.raises(HarqError, match="not a report of harq regress"):
        regress(out=tmp_path)
    assert (page.read_text(), folders) == ("my notes", [])


@pytest.mark.parametrize(
    ("label", "clause"),
    [
        ("K = 40", "§4.2.2.2"),
        ("e_plus = 64, first stage, p1", "§4.5.4.2"),
        ("e_plus = 64, second stage, p1", "§4.5.4.3 and §4.2.7.5"),
        ("N_data − N_sys = 0, N_p1 < N_p2, s 1", "§4.5.4.3"),
    ],
)
def test_a_corner_has_the_clause_of_its_formula(label, clause):
    assert clause_of(Bin("corners", "rate_matcher", label)) == f"TS 25.212 {clause}"

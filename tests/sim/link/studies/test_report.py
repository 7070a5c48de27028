import json
import re
from math import inf

import pytest

from harq_golden import HarqError
from harq_sim import reproduce
from harq_sim.link.results.estimate import Estimate
from harq_sim.link.studies import running
from harq_sim.link.studies.claims import exactly
from harq_sim.link.studies.experiments import core
from harq_sim.link.studies.report import write_report
from harq_sim.link.studies.study_result import (
    Conclusion,
    Curve,
    Panel,
    Plot,
    Reproduction,
    StudyResult,
    StudyTable,
)

ODD = '<script>"&$x^$'
CELLS = {
    (ODD, "near"): Estimate(1.25, 1, 1.5),
    (ODD, "floor"): Estimate(inf, 3, inf),
    (ODD, "floors"): None,
    (ODD, ODD): ODD,
}
FINDINGS = StudyResult(
    ODD,
    ODD,
    [StudyTable("gain", ODD, CELLS, {(ODD, "near"): 1.0})],
    [Plot(ODD, [Panel(ODD, ODD, ODD, [Curve(ODD, [0, 1], [1, inf], 0)])])],
    [exactly(ODD, False, ODD)],
    [Conclusion(ODD, ODD)],
)


@pytest.fixture
def ran(monkeypatch):
    """Puts stand-ins in place of the studies, and lists those that run."""
    names = []
    monkeypatch.setattr(running, "_study", lambda name: lambda _: names.append(name) or FINDINGS)
    return names


def test_the_report_is_escaped_and_self_contained(tmp_path):
    for seed in 1, 2:  # It replaces an earlier one.
        write_report(Reproduction({ODD: FINDINGS}, seed, 1), tmp_path)
    (path,) = tmp_path.iterdir()
    page = path.read_text(encoding="utf-8")
    assert "Seed 2" in page
    assert "<script" not in page
    assert "&lt;script&gt;&quot;&amp;" in page
    assert "1.25&nbsp;±&nbsp;0.25 (1.0)" in page
    assert "0.25 dB on average" in page
    assert re.findall(r'(?:src|href)="(#|data:|)', page) == ["#", "data:"]


def test_json(harq, ran, tmp_path):
    done = harq("reproduce CORE core --json --workers 1 --out", tmp_path / "new")
    found = json.loads(done.out)
    assert (done.code, ran) == (0, ["core"])
    assert [(r["study"], r["published"], r["measured"], r["interval"]) for r in found["rows"]] == [
        ("core", 1.0, 1.25, [1, 1.5]),
        ("core", None, None, [3, None]),
        ("core", None, None, [None, None]),
    ]
    assert found["claims"][0]["verdict"] == "contradicted"
    assert (tmp_path / "new" / "report.html").exists()


def test_sizing_runs_only_when_named(harq, ran, tmp_path):
    done = harq("reproduce --workers 1 --out", tmp_path)
    assert ran == ["core", "joint", "mimo", "tdd", "cfn"]
    assert "| 1.25 +/- 0.25 (1.0) | +inf  | no result |" in done.out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("core nope", "unknown study 'nope'"),
        ("--effort 0", "effort must be above 0"),
        ("--effort nan", "effort must be above 0"),
        ("--effort 21", "at most 20"),
        ("--seed -1", "the seed"),
        ("--workers 0", "the number of workers"),
    ],
)
def test_bad_options(harq, ran, tmp_path, options, message):
    done = harq("reproduce", options, "--out", tmp_path)
    assert (done.code, done.out, ran) == (2, "", [])
    assert message in done.err


def test_other_files_are_spared_before_any_work(ran, write):
    theirs = write("<!DOCTYPE html>mine", "report.html")
    with pytest.raises(HarqError, match="is not a report of harq"):
        reproduce("core", theirs.parent, workers=1)
    with pytest.raises(HarqError, match="is not a folder"):
        reproduce("core", theirs, workers=1)
    assert (theirs.read_text(), ran) == ("<!DOCTYPE html>mine", [])


def test_only_the_seed_changes_the_findings(monkeypatch):
    monkeypatch.setattr(core, "FORMATS", {"MCS 5": core.FORMATS["MCS 5"]})
    monkeypatch.setattr(core, "IOR_IOC", [-10])
    one, two, other = (
        reproduce("core", effort=0.01, seed=seed, workers=workers).studies
        for seed, workers in ((1, 1), (1, 2), (2, 1))
    )
    assert one == two != other

"""A channel model or a study is one new file, and no edit of any other."""

import json
import sys
from importlib import invalidate_caches

import pytest

from harq_golden import HarqError, preset
from harq_sim import Link, read_results, simulate
from harq_sim.link import air
from harq_sim.link.studies import experiments

ATTENUATOR = """
from .flat import awgn

def attenuated(sent, n0, draws, attempt):
    return awgn(sent, 10 * n0, draws, attempt)

MODELS = {"%s": lambda settings: attenuated}
"""
STUDY = """
from ...link import Link
from ..measuring import at_rate
from ..study_result import StudyResult, StudyTable

def run(lab):
    link = Link(at_rate(0.5, "qpsk", 200), [0])
    points = lab.count({esn0: (link, esn0) for esn0 in (-20, 20)}, 64)
    cells = {(f"{esn0} dB", "FER"): point.residual for esn0, point in points.items()}
    return StudyResult("Two extremes", "AWGN.", [StudyTable("FER", "By Es/N0.", cells)], [])
"""


@pytest.fixture
def add(tmp_path, monkeypatch):
    """As if the file lay in the package."""

    def add(package, source):
        (tmp_path / "added.py").write_text(source)
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(tmp_path)])
        invalidate_caches()

    yield add
    for package in air, experiments:
        sys.modules.pop(f"{package.__name__}.added", None)


def test_a_channel_model(harq, add, tmp_path):
    run = "simulate --preset tdd-68 --xrv 0 --frames 200 --workers 1 --esn0 10 --fading Pad_10"
    assert "unknown fading 'Pad_10'; choose from awgn, rayleigh, pa3" in harq(run).err
    add(air, ATTENUATOR % "pad-10")
    assert harq(run, "--results", tmp_path / "a.json").code == 0
    found = read_results(tmp_path / "a.json")
    (plain,) = simulate(Link(preset("tdd-68"), [0]), [0], 200, workers=1).points
    assert found.link.fading == "pad-10"
    assert 0 < found.points[0].errors == plain.errors < 200


def test_a_channel_model_takes_no_other_s_name(add):
    add(air, ATTENUATOR % "awgn")
    with pytest.raises(HarqError, match="already a channel model 'awgn'"):
        Link(preset("tdd-68"), [0])


def test_a_study(harq, add, tmp_path):
    add(experiments, STUDY)
    done = harq("reproduce added --json --workers 1 --out", tmp_path / "out")
    assert [row["measured"] for row in json.loads(done.out)["rows"]] == [1, 0]
    assert "added: Two extremes" in (tmp_path / "out" / "report.html").read_text("utf-8")

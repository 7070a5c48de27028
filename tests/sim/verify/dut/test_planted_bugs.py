"""A rate matcher and a soft buffer as a user would write them pass, and each planted bug fails."""

import shutil
import tomllib
from pathlib import Path

import pytest

import harq_sim
from harq_sim.verify.regression.selection import Scope
from sampling import sample

DESIGNS = Path(__file__).with_name("designs")
BUGS = tomllib.loads((DESIGNS / "bugs.toml").read_text())
PLANTED = [(design, bug) for design, bugs in BUGS.items() for bug in bugs]


def planted(folder, design, bug):
    shutil.copytree(DESIGNS, folder, dirs_exist_ok=True)
    edits, files = BUGS[design][bug], [folder / f"{design}.v", folder / "matching.vh"]
    for right, wrong in zip(edits[::2], edits[1::2], strict=True):
        assert sum(file.read_text().count(right) for file in files) == 1, right
        for file in files:
            file.write_text(file.read_text().replace(right, wrong))
    return folder / f"{design}.toml"


def test_every_bug_can_be_planted(tmp_path):
    assert len({planted(tmp_path / str(n), *each) for n, each in enumerate(PLANTED)}) >= 30


@pytest.mark.parametrize(("design", "bug"), sample(PLANTED, 2))
def test_a_planted_bug_fails(verilator, tmp_path, design, bug):
    dut = planted(tmp_path, design, bug)
    report = harq_sim.regress("verilator", dut=dut, fail_fast=True, workers=1, out=tmp_path)
    (failure,) = report.failures
    assert failure.failure.startswith("stage ")


@pytest.mark.parametrize(
    ("bug", "case", "symptom"),
    [
        ("a code block too many at each multiple of 5114", "corners.16k", "block 5090,"),
        ("the FIFO is never full", "full.source", "changed while it waited"),
        ("last is read without valid", "random", "stage collected, command 0"),
        ("last is read without valid", "resets", "stage collected, command 0"),
    ],
)
@pytest.mark.parametrize("simulator", ["icarus"], indirect=True)
def test_each_kind_of_stimulus_finds_its_bug(simulator, tmp_path, bug, case, symptom):
    dut = planted(tmp_path, "rate_matcher", bug)
    (result,) = harq_sim.regress(simulator, dut=dut, cases=f"dut.{case}", out=tmp_path).cases
    assert symptom in result.failure


@pytest.mark.parametrize("design", sample(BUGS, 1))
def test_without_a_bug_every_case_passes_and_every_bin_is_hit(verilator, tmp_path, design):
    report = harq_sim.regress("verilator", dut=DESIGNS / f"{design}.toml", workers=1, out=tmp_path)
    assert (report.failures, report.holes, report.whole) == ([], [], True)


@pytest.mark.parametrize("design", sample(BUGS, 1))
@pytest.mark.parametrize("simulator", ["icarus"], indirect=True)
def test_and_on_icarus(simulator, tmp_path, design):
    dut = DESIGNS / f"{design}.toml"
    cases = sample(list(Scope(dut=dut).plan().cases), 2)
    report = harq_sim.regress(simulator, dut=dut, cases=cases, workers=1, out=tmp_path)
    assert (len(report.cases), report.failures) == (len(cases), [])


def narrowed(dut):
    """The soft buffer drops the two lowest bits of its input, and keeps sums of 6 bits."""
    source = dut.with_suffix(".v")
    text = source.read_text().replace("old + sink_data", "old + (sink_data >>> 2)")
    source.write_text(text.replace("127 ? 127 : sum < -127 ? -127", "31 ? 31 : sum < -31 ? -31"))
    dut.write_text(dut.read_text() + "[supports]\ntolerance_db = 0.5\n")
    return dut


@pytest.mark.parametrize("bug", [None, *sample(["no forwarding", "the flush stops one short"], 1)])
def test_under_a_tolerance_a_narrower_buffer_passes_unless_it_has_a_bug(verilator, tmp_path, bug):
    shutil.copytree(DESIGNS, tmp_path, dirs_exist_ok=True)
    dut = narrowed(planted(tmp_path, "soft_buffer", bug) if bug else tmp_path / "soft_buffer.toml")
    cases = ["*.twins", "*.saturation", "*.loss.qpsk.combined"]
    report = harq_sim.regress(
        "verilator", dut=dut, cases=cases, fail_fast=True, workers=1, out=tmp_path
    )
    if bug:
        assert "first wrong position" in report.failures[0].failure
    else:
        assert report.ok and 0 < report.losses["dut.loss.qpsk.combined"].db.high < 0.5

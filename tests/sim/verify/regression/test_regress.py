"""The whole regression, as a user runs it."""

import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

from harq_sim import regress
from harq_sim.backends.simulators.tools import Simulator, find_simulator
from harq_sim.cli import main
from harq_sim.verify.regression import runner
from harq_sim.verify.regression.report import CaseResult, Report
from harq_sim.verify.regression.selection import Scope
from harq_tb.case import BulkCase
from harq_tb.cores import MAPPER
from harq_tb.coverage import Bin
from harq_tb.plan import Plan
from sampling import sample

ROOT = Path(__file__).parents[4]
SHARDS = 6


def only_in_ci(*values):
    return pytest.param(*values, marks=pytest.mark.exhaustive)


# In shards, so that the test workers finish together.
@pytest.mark.parametrize("shard", sample(range(1, SHARDS + 1), SHARDS // 2))
def test_every_case_passes_and_every_bin_is_hit(verilator, shard, tmp_path, capsys):
    simulator = verilator.simulator
    cases, bins = Scope(shard=(shard, SHARDS)).plan()
    options = ["--sim", simulator, "--workers", "1", "--out", str(tmp_path), "--json"]
    options += ["--shard", f"{shard}/{SHARDS}"]
    code = main(["regress", *options])
    printed = capsys.readouterr()
    result = json.loads(printed.out)
    assert (result["failures"], result["holes"], code) == ([], [], 0)
    assert (result["passed"], result["failed"]) == (len(cases), 0)
    assert result["bins_hit"] == result["bins_total"] == len(bins)
    assert all(name in printed.err for name in cases)
    junit = ElementTree.parse(tmp_path / simulator / "junit.xml")
    assert [case.get("name") for case in junit.iter("testcase")] == [*cases, "coverage"]


@pytest.mark.exhaustive
@pytest.mark.parametrize("shard", range(1, SHARDS + 1))
@pytest.mark.parametrize("simulator", ["icarus"], indirect=True)
def test_an_eighth_of_the_cases_pass_on_icarus(simulator, shard, tmp_path):
    cases = Scope(shard=(shard, SHARDS)).plan().cases
    names = sample(cases, len(cases) // 8)
    report = regress(simulator, cases=names, workers=1, out=tmp_path)
    assert (len(report.cases), report.failures) == (len(names), [])


@pytest.mark.parametrize("simulator", ["icarus"], indirect=True)
def test_a_sample_with_each_kind_of_case(simulator, tmp_path):
    names = ["controller.edges", "loop.qpsk", "receiver.reset", "small_receiver.faults"]
    report = regress(simulator, cases=names, seed=5, workers=1, out=tmp_path)
    assert (len(report.cases), report.failures) == (len(names), [])


@pytest.mark.parametrize("simulator", [only_in_ci("icarus"), "verilator"], indirect=True)
def test_a_scheme_file_gets_its_hardware_and_its_regression(simulator, tmp_path, harq):
    example = ROOT / "examples" / "four-step.toml"
    done = harq(
        f"regress --sim {simulator} --workers 1 --json --out", tmp_path, "--scheme", example
    )
    result = json.loads(done.out)
    assert (result["failures"], result["holes"], done.code) == ([], [], 0)
    # Two modulations, two bands and four values, on each of three designs.
    assert result["bins_hit"] > 2 * 2 * 4 * 3


@pytest.mark.parametrize("whole", [True, False])
def test_a_bin_that_was_not_hit_fails_a_whole_run(whole, tmp_path):
    passed = CaseResult("a", None, 1, tmp_path)
    coverage = {Bin("g", "d", "hit"): True, Bin("g", "d", "<missed>"): False}
    report = Report(
        simulator=Simulator.ICARUS,
        scope=Scope(),
        seed=1,
        cases=(passed,),
        coverage=coverage,
        whole=whole,
    )
    report.write_junit(tmp_path / "junit.xml")
    failures = [each.text for each in ElementTree.parse(tmp_path / "junit.xml").iter("failure")]
    assert (report.ok, failures) == ((False, ["g: d: <missed>"]) if whole else (True, []))


@pytest.mark.parametrize("simulator", ["icarus"], indirect=True)
def test_fail_fast_stops_at_the_first_failure_in_the_plans_order(simulator, tmp_path, harq):
    design = shutil.copytree(ROOT / "examples" / "mapper", tmp_path / "mapper")
    source = design / "core_mapper.v"
    source.write_text(source.read_text().replace("endmodule", "initial $fatal; endmodule"))
    options = "--sim icarus --workers 1 --fail-fast --json --dut"
    done = harq("regress", options, design / "dut.toml", "--out", tmp_path)
    result, (first, *rest) = json.loads(done.out), Scope(dut=design / "dut.toml").plan().cases
    assert (done.code, [each["case"] for each in result["failures"]]) == (1, [first])
    assert (result["passed"], result["not_run"], result["holes"]) == (0, rest, [])
    junit = ElementTree.parse(tmp_path / "icarus" / "junit.xml")
    assert len(list(junit.iter("skipped"))) == len(rest)


def test_the_runs_of_one_job_name_their_tests_apart(tmp_path, monkeypatch):
    def run(case, *_):
        return CaseResult(case.name, None, 0, tmp_path), set()

    monkeypatch.setattr(runner, "local_pool", ThreadPoolExecutor)
    monkeypatch.setattr(runner, "worker", SimpleNamespace(prepare=lambda *_: None, run=run))
    plan = Plan({"one": BulkCase("one", MAPPER, list)}, [])
    monkeypatch.setattr(Scope, "plan", lambda *_: plan)
    monkeypatch.setattr(runner, "tool_for", lambda _, simulator: find_simulator(simulator))
    designs = [tmp_path / team / "mapper" / "dut.toml" for team in "ab"]
    names = []
    for options in {"shard": (1, 2)}, {"shard": (2, 2)}, *({"dut": dut} for dut in designs):
        report = regress(out=tmp_path, **options)
        junit = ElementTree.parse(tmp_path / report.simulator / "junit.xml")
        names += [(case.get("classname"), case.get("name")) for case in junit.iter("testcase")]
    assert [name for _, name in names].count("coverage") == 4
    assert len(set(names)) == len(names)
    assert all(classname.startswith(report.simulator) for classname, _ in names)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--case", "nothing.*"], "no case matches"),
        (["--sim", "questa"], "unknown simulator"),
        (["--seed", "-1"], "seed"),
        (["--workers", "0"], "workers"),
        (["--scheme", "missing.toml"], "missing.toml"),
        (["--scheme", "core", "--scheme", "CORE"], "same name"),
    ],
)
def test_bad_options_exit_2(options, cause, capsys):
    assert main(["regress", *options]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


def test_a_script_needs_no_main_guard(simulator, tmp_path):
    script = tmp_path / "plain.py"
    script.write_text(
        "import harq_sim\n"
        f"report = harq_sim.regress('{simulator}', cases=['scrambler.rate'])\n"
        "print(report.ok, len(report.cases))\n"
    )
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "True 1\n", done.stderr
    assert Path(tmp_path, "build", "regress", simulator, "junit.xml").exists()

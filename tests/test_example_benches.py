"""examples/dpi and examples/cocotb pass when right, and fail with their planted bugs."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from harq_sim.backends.simulators.tools import find_simulator

EXAMPLES = Path(__file__).parents[1] / "examples"

on_icarus = pytest.mark.parametrize("simulator", ["icarus"], indirect=True)


def run(command, tool):
    """As from a user's shell: cocotb's runner acts otherwise under pytest."""
    environment = {
        name: text
        for name, text in tool.environment().items()
        if "MAKE" not in name and "PYTEST" not in name
    }
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


def test_the_systemverilog_bench(verilator, tmp_path):
    make = ["make", "-s", "-C", EXAMPLES / "dpi", f"BUILD={tmp_path}", f"VENV={sys.prefix}"]
    code, printed = run(make, verilator)
    assert (code, "Xrv 6 agrees\nPASS\n" in printed) == (0, True), printed
    code, printed = run([*make, "BUG=1"], verilator)
    assert (code, "PASS" in printed) == (2, False)
    assert "b = 2 in place of 3" in printed


@pytest.fixture
def cocotb_bench(simulator, tmp_path):
    def bench(*options, change=("", "")):
        folder = shutil.copytree(EXAMPLES / "cocotb", tmp_path / "copy", dirs_exist_ok=True)
        for file in folder / "bench.py", folder / "interleaver.v":
            file.write_text(file.read_text().replace(*change))
        return run([sys.executable, folder / "run.py", *options], find_simulator(simulator))

    return bench


@on_icarus
def test_the_cocotb_bench(cocotb_bench):
    code, printed = cocotb_bench()
    assert (code, "TESTS=1 PASS=1" in printed) == (0, True), printed
    code, printed = cocotb_bench("--bug")
    # The last two columns are the 64 positions from 896.
    assert code == 1
    assert 896 <= int(printed.split("first wrong position ")[1].split(":")[0]) < 960


@on_icarus
def test_the_agents_end_with_their_test(cocotb_bench):
    end = "self.drop_objection()\n"
    code, printed = cocotb_bench(
        change=(end, f"{end}@pyuvm.test()\nclass Again(Interleaving): ...")
    )
    assert (code, "TESTS=2 PASS=2" in printed) == (0, True), printed


@on_icarus
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("await self.scoreboard.drain(patience=1000)", "break"), "await drain()"),
        (("for codes in 1, 2", "for codes in ()"), "compared nothing"),
        (("m_axis_tvalid = reading", "m_axis_tvalid = 0"), "the RTL hangs"),
        (("bits[30*count", "bits[40*count"), "m_axis is X or Z"),
        (("stall_rate=0.2", "stall_rate='often'"), "TypeError"),
    ],
    ids=["undrained", "empty", "hang", "unknown", "error in an agent"],
)
def test_the_scoreboard_passes_nothing_that_it_has_not_compared(cocotb_bench, change, cause):
    code, printed = cocotb_bench(change=change)
    assert (code, cause in printed) == (1, True), printed

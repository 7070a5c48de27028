import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from harq_golden import HarqError
from harq_sim.backends.simulators.tools import Simulator, Tool, find_simulator


def test_verilator_is_preferred_but_icarus_can_be_named(machine):
    icarus, verilator = machine.icarus("11.0"), machine.verilator("5.036")
    assert find_simulator() == Tool(Simulator.VERILATOR, "5.036", verilator)
    assert find_simulator("ICARUS") == Tool(Simulator.ICARUS, "11.0", icarus)


def test_nothing_found_names_both_and_the_cure(machine):
    with pytest.raises(HarqError, match=r"verilator is not.*iverilog is not.*conda install"):
        find_simulator()


@pytest.mark.parametrize(
    ("name", "version", "needed"),
    [("icarus", "10.3", "11.0"), ("icarus", "9.7", "11.0"), ("verilator", "5.006", "5.036")],
)
def test_an_old_version_is_refused(machine, name, version, needed):
    getattr(machine, name)(version)
    with pytest.raises(HarqError, match=f"version {version}, which is too old.*{needed}"):
        find_simulator(name)


@pytest.mark.parametrize("helper", ["make", "perl", "odd-c++"])
def test_verilator_without_a_helper_gives_way_to_icarus(machine, helper):
    machine.icarus()
    machine.verilator()
    (machine.bin / helper).unlink()
    assert find_simulator().simulator is Simulator.ICARUS
    with pytest.raises(HarqError) as refusal:
        find_simulator("verilator")
    assert f"needs {helper}," in str(refusal.value)


def test_a_broken_program_is_refused(machine):
    machine.icarus()
    machine.program("iverilog", "exit 1")
    with pytest.raises(HarqError, match="does not report its version"):
        find_simulator("icarus")
    (machine.bin / "iverilog").write_bytes(b"\0not a program")
    with pytest.raises(HarqError, match="does not run"):
        find_simulator("icarus")


def test_path_comes_before_the_private_copy(machine):
    machine.icarus("13.0", machine.prefix / "tools" / "bin")
    machine.icarus("12.0")
    assert find_simulator().version == "12.0"


def test_the_private_copy_hides_an_old_one_but_not_our_python(machine, monkeypatch):
    private = machine.prefix / "tools" / "bin"
    machine.verilator("5.006")
    verilator = machine.verilator("5.052", private)
    machine.program("python3", folder=private)
    python = machine.program("python3", folder=machine.prefix / "bin")
    monkeypatch.setattr(sys, "executable", str(python))
    monkeypatch.setenv("VERILATOR_ROOT", "/old")

    environment = find_simulator().environment()
    assert Path(shutil.which("verilator", path=environment["PATH"])) == verilator
    assert Path(shutil.which("python3", path=environment["PATH"])) == python
    assert "VERILATOR_ROOT" not in environment


def test_a_real_simulator_builds_and_runs_in_its_environment(simulator, tmp_path):
    source = 'module top; initial begin $display("%0d", 6 * 7); $finish; end endmodule\n'
    (tmp_path / "top.v").write_text(source)
    commands = {
        Simulator.ICARUS: ["iverilog -o top top.v", "vvp top"],
        Simulator.VERILATOR: [
            "verilator --cc --exe --main --build -CFLAGS -O0 top.v",
            "obj_dir/Vtop",
        ],
    }
    environment = find_simulator(simulator).environment()
    for command in commands[simulator]:
        output = subprocess.check_output(command.split(), cwd=tmp_path, env=environment, text=True)
    assert output.splitlines()[0] == "42"

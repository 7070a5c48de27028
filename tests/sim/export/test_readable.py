"""What an integrator sees in the source and in a waveform, for every core."""

import re
import subprocess
from pathlib import Path

import pytest

import harq_rtl
from harq_golden import FixedPoint
from harq_rtl import Parameters
from harq_sim import export_verilog

# Nothing is left to count or to choose among, so many a signal has no bits.
LEAST = Parameters(
    fixed_point=FixedPoint(8, 3),
    channels=["edch"],
    max_tb_size=1,
    capacity=64,
    processes=1,
    engines=1,
    single_port=True,
    schemes=["chase"],
)
SPY = """\
module spy;
  always @(posedge harq_bench.clk) $display("%s", harq_bench.scrambler.core.framer.fsm_state_name);
endmodule
"""


@pytest.fixture(scope="module")
def least(tmp_path_factory):
    """Between them, these two hold every part."""
    folder = tmp_path_factory.mktemp("least")
    export_verilog(
        folder, LEAST, cores=["controlled_modem_transmitter", "controlled_modem_receiver"]
    )
    return folder


@pytest.fixture(params=["export", "least"])
def modules(request):
    text = "".join(f.read_text() for f in request.getfixturevalue(request.param).glob("rtl/*.v"))
    return dict(re.findall(r"(?ms)^module \\?([^\s(]+)(.*?)^endmodule", text))


def test_no_wire_or_value_has_zero_width(modules):
    empty = re.compile(r".*(?:\[-1:0\]|\{0\{|\b0'[bdh]|\{ *\}).*")
    lines = (line for text in modules.values() for line in text.splitlines())
    assert [line for line in lines if empty.match(line)] == []


def test_every_instance_and_memory_has_a_name_of_its_own(modules):
    """Amaranth would number one that has none, or that shares a signal's, after a $."""
    memories = re.findall(r"(?m)^  reg .*?(\S+) +\[\d+:\d+\];", "".join(modules.values()))
    assert {"slice_0", "bank_0", "words"} <= set(memories)
    assert [name for name in [*modules, *memories] if "$" in name] == []


def test_the_hierarchy_stays(modules):
    parts = "controller.planner", "chain.combining.banks", "chain.decoding.engine_0.constituent"
    assert {f"harq_controlled_modem_receiver.core.{part}" for part in parts} <= set(modules)
    for name in modules:
        parent, _, instance = name.rpartition(".")
        assert not parent or re.search(rf"{re.escape(name)} +\\?{instance} +\(", modules[parent])


def test_every_state_machine_names_the_states_of_its_source(modules):
    machines = set()
    for name, text in modules.items():
        if re.search(r"(?m)^  reg .* fsm_state\b", text):
            states = re.findall(r"localparam .* FSM_STATE_(\w+) =", text)
            spelt = re.findall(r'fsm_state == FSM_STATE_(\w+) \? "(\w+) *"', text)
            assert states, name
            assert spelt == [(state, state.lower()) for state in states]
            assert not re.search(r"fsm_state == \d|! fsm_state;", text)
            machines.add(frozenset(states))
    assert frozenset({"IDLE", "LOOK_UP", "CUT", "OFFER"}) in machines
    written = {
        frozenset(state.upper().replace(" ", "_") for state in re.findall(r'State\("(.*?)"', part))
        for file in Path(harq_rtl.__file__).parent.rglob("*.py")
        for part in file.read_text("utf-8").split(".FSM(")[1:]
    }
    assert machines <= written


def test_a_simulation_shows_each_state_by_name(parameters, tool, tmp_path):
    export_verilog(tmp_path, parameters, cores=["scrambler"])
    (tmp_path / "test/spy.v").write_text(SPY)
    script = "iverilog -s harq_bench -s spy *.v ../rtl/*.v && vvp -n a.out | uniq"
    done = subprocess.run(
        script,
        shell=True,
        cwd=tmp_path / "test",
        env=tool("icarus").environment(),
        capture_output=True,
        text=True,
    )
    assert done.stdout.split()[:7] == [*["idle", "pass", "report"] * 2, "idle"], done.stderr

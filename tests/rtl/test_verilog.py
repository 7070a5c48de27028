import gc
import re
from pathlib import Path

import pytest
from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.memory import Memory

from harq_golden import HarqError
from harq_rtl import Mapper, to_verilog


@pytest.fixture(scope="module")
def mapper():
    return to_verilog(Mapper(), "my_mapper")


def test_ports(mapper):
    top = re.search(r"^module my_mapper\(.*?^endmodule", mapper, re.MULTILINE | re.DOTALL)[0]
    ports = re.findall(r"^\s*(input|output) (?:\[(\d+):0\] )?(\w+);", top, re.MULTILINE)
    widths = {(direction, name): int(high or 0) + 1 for direction, high, name in ports}
    inputs = {"clk": 1, "rst": 1, "descriptor_valid": 1, "descriptor_data": 96, "sink_valid": 1}
    inputs |= {"sink_data": 1, "sink_last": 1, "source_ready": 1, "status_ready": 1}
    outputs = {"descriptor_ready": 1, "sink_ready": 1, "source_valid": 1, "source_data": 24}
    outputs |= {"source_last": 1, "status_valid": 1, "status_data": 2}
    assert widths == {
        **{("input", name): width for name, width in inputs.items()},
        **{("output", name): width for name, width in outputs.items()},
    }


def test_the_text_is_reproducible_and_holds_no_path(mapper):
    assert to_verilog(Mapper(), "my_mapper") == mapper
    assert str(Path(__file__).parents[2]) not in mapper


def test_no_block_waits_for_an_input_to_change(mapper):
    assert "always @(posedge clk)" in mapper
    assert "always @*" not in mapper


class Lookup(wiring.Component):
    address: wiring.In(2)
    word: wiring.Out(8)

    def __init__(self, contents):
        super().__init__()
        self.memory = Memory(shape=8, depth=4, init=contents)
        self.port = self.memory.read_port()

    def elaborate(self, platform):
        m = Module()
        m.submodules.memory = self.memory
        m.d.comb += [self.port.addr.eq(self.address), self.word.eq(self.port.data)]
        return m


@pytest.mark.parametrize(
    ("contents", "written"), [([0, 0, 0, 0], []), ([0, 0, 0, 9], ["00", "00", "00", "09"])]
)
def test_only_a_rom_has_contents_and_the_core_keeps_its_own(contents, written):
    core = Lookup(contents)
    assert re.findall(r"memory\[\d\] = 8'h(\w+);", to_verilog(core, "lookup")) == written
    assert list(core.memory.init) == contents


@pytest.mark.filterwarnings("ignore::amaranth.hdl.UnusedElaboratable")
def test_a_name_stays_a_name():
    with pytest.raises(HarqError, match="not a Verilog module name"):
        to_verilog(Mapper(), "a; shell")
    gc.collect()  # so that the warning about the unused core comes here


def test_state_names_leave_the_circuit_as_it_is(mapper):
    """The regression and the sign-off run it without them."""
    named = to_verilog(Mapper(), "my_mapper", state_names=True)
    codes = dict(re.findall(r"localparam \[2:0\] (FSM_STATE_\w+) = 3'd(\d);", named))
    assert len(codes) == 5
    rest = re.sub(r"  (?:localparam .*|wire \S+ fsm_state_name =[^;]*;)\n", "", named)
    numbered = re.sub(r"FSM_STATE_\w+", lambda constant: codes[constant[0]], rest)
    plain = re.sub(r"fsm_state == \d'h", "fsm_state == ", mapper)
    assert numbered == plain.replace("! fsm_state;", "fsm_state == 0;")

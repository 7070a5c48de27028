"""What runs a regression: the language of a user's design decides."""

import logging

from harq_golden import HarqError

from ...backends.simulators.protocol import VERSION
from ...backends.simulators.tools import Simulator, Tool, find_simulator
from ...files.text import Source
from .program import executable
from .reader import read_dut

_log = logging.getLogger(__name__)


def tool_for(dut: Source | None, simulator: Simulator | str | None) -> Tool:
    """Without a `dut`, the one for our own cores."""
    named = None if simulator is None else Simulator(simulator)
    design = None if dut is None else read_dut(dut)
    if design and design.program:
        if named not in (None, Simulator.PROGRAM):
            _log.warning(f"note: the design is a program, so {named} is not used")
        return Tool(Simulator.PROGRAM, str(VERSION), executable(design.program))
    if design and design.vhdl_revision:
        if named not in (None, Simulator.GHDL):
            raise HarqError(f"the design is VHDL, which {named} does not read; leave out --sim")
        return find_simulator(Simulator.GHDL)
    if named is Simulator.GHDL:
        raise HarqError("the design is Verilog, which ghdl does not read; use icarus or verilator")
    return find_simulator(named)

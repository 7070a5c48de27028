"""The regression's cases for one design, played on another build of it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from harq_golden import HarqError
from harq_tb.case import BulkCase, CoreCase
from harq_tb.cores import DESIGNS
from harq_tb.design import Design
from harq_tb.plan import cases_of
from harq_tb.scoreboard import Mismatch, check
from harq_tb.transactions import Trace

from ...backends.simulators.build import build
from ...backends.simulators.complaints import Complaint
from ...backends.simulators.player import CRASH, Playback, player_sources
from ...backends.simulators.tools import Simulator, Tool, find_simulator


def cases_by_design() -> dict[str, list[BulkCase]]:
    """Those of the regression, and the long ones. The player stands in for the pyuvm bench.

    The designs with the most cases come first, so that workers finish together.
    """
    found = defaultdict(list)
    for case in cases_of(DESIGNS.values()):
        if isinstance(case, CoreCase):
            plain = BulkCase(case.name, case.design, case.commands, len(case.resets))
            case = replace(plain, stalls=case.stalls, timed=case.timed)
        if isinstance(case, BulkCase):
            found[case.design.name].append(case)
    return dict(sorted(found.items(), key=lambda each: -len(each[1])))


def altered_player(
    design: Design, verilog: str, flags: Sequence[str], optimisation: str = "-O1"
) -> tuple[Tool, list[str]]:
    """Verilator, and the command that runs its player around `verilog` in place of the design."""
    tool, usual = find_simulator(Simulator.VERILATOR), player_sources(design)
    files = {**usual.verilog, "dut.v": verilog}
    sources = replace(usual, verilog=files, verilator_flags=flags, optimisation=optimisation)
    return tool, build(design, sources, tool, False)


class Replay:
    """A case that has passed on a faultless `model`, and can be played on faulty ones."""

    def __init__(
        self, case: BulkCase, seed: int, tool: Tool, folder: Path, model: Sequence[str]
    ) -> None:
        self.case, self._folder = case, folder
        folder.mkdir(exist_ok=True)
        self._playback = Playback(case, case.commands(case.rng(seed)), tool, folder, seed)
        self._faultless = self._record(model)
        try:
            trace = self._checked(self._faultless)
        except Mismatch as mismatch:
            raise HarqError(f"{case.name} fails without any fault: {mismatch}") from None
        self.clocks = max(trace.output_ends, default=0) * (1 + case.resets)

    def fails_on(self, model: Sequence[str]) -> bool:
        record = self._record(model)
        try:
            if record != self._faultless:
                self._checked(record)
        except Mismatch:
            return True
        return False

    def _record(self, model: Sequence[str]) -> str:
        try:
            return self._playback.record(model)
        except Complaint as complaint:
            raise HarqError(f"{CRASH} in {self.case.name}: {complaint}") from None

    def _checked(self, record: str) -> Trace:
        trace = self._playback.trace(record)
        # The player ends every run itself, so a crash says nothing of the design.
        if CRASH in (trace.fault or ""):
            raise HarqError(f"{CRASH} in {self.case.name}; see the log in {self._folder}")
        return check(self.case.design, trace, self.case.timed).trace

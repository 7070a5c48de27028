"""The scoreboard for a user's own bench, which configures its design in its own way."""

from dataclasses import replace

from cocotb.triggers import ClockCycles
from pyuvm import uvm_component

from harq_golden import HarqError
from harq_golden.formats.names import look_up
from harq_rtl import Parameters, Status

from ..cores import released
from ..scoreboard import Mismatch, check
from ..transactions import QUIET_CLOCKS, Trace
from .env import Scoreboard
from .stream import StreamAgent

_POLL_CLOCKS = 50


class CoreScoreboard(Scoreboard):
    """Predicts from what `sink` carried, as for our `core`, and compares what `source` carried.

    Without a `status` agent, each command is taken to have had the status OK.
    """

    def __init__(
        self,
        name: str,
        parent: uvm_component,
        core: str,
        *,
        sink: StreamAgent,
        source: StreamAgent,
        status: StreamAgent | None = None,
        parameters: Parameters | None = None,
    ) -> None:
        super().__init__(name, parent)
        design = look_up("core", core, {each.name: each for each in released()})
        self.design = replace(design, parameters=parameters or design.parameters)
        self._agents = {"sink": sink, "source": source} | ({"status": status} if status else {})
        for agent in sink, source:
            if agent.stream.last is None:
                raise HarqError(f"{agent.stream.name} needs a `last` wire, to end its blocks")

    def connect_phase(self) -> None:
        for port, agent in self._agents.items():
            agent.monitor.blocks.connect(self.fifos[port].analysis_export)

    def expect(self, descriptor: int) -> None:
        """The design has been told, in its own way, what this descriptor says."""
        self.trace.descriptors.append(descriptor)

    async def drain(self, patience: int | None = None) -> None:
        """Wait for every answer, and compare. After `patience` clocks with no beat, it hangs."""
        streams = [agent.stream for agent in self._agents.values()]
        beats, idle = -1, 0
        while not self._is_answered() and not any(stream.fault for stream in streams):
            now = sum(stream.beats for stream in streams)
            beats, idle = now, idle + _POLL_CLOCKS if now == beats else 0
            if idle >= (patience or self.design.hang_clocks):
                self._conclude("the RTL hangs")
            await ClockCycles(streams[0].clock, _POLL_CLOCKS)
        await ClockCycles(streams[0].clock, QUIET_CLOCKS)
        self._conclude()

    def check_phase(self) -> None:
        """A test that forgets to drain, or sends nothing, must not pass."""
        if not self.trace.descriptors:
            raise Mismatch(f"{self.get_name()} compared nothing: call expect() for each block")
        self._conclude(None if self._is_answered() else "the test ended first; await drain()")

    def _is_answered(self) -> bool:
        trace, predictor = self.gather(), self.design.predictor()
        if len(trace.outputs) > len(trace.descriptors):  # It might go on for ever.
            return True
        if len(trace.inputs) < sum(map(predictor.takes_block, trace.descriptors)):
            return False
        if "status" in self._agents and len(trace.statuses) < len(trace.descriptors):
            return False
        commands = predictor.commands(trace.descriptors, trace.inputs)
        return len(trace.outputs) >= len(self.design.output_lengths(commands))

    def _conclude(self, fault: str | None = None) -> None:
        trace, agents = self.gather(), self._agents.values()
        faults = [
            *(agent.stream.fault for agent in agents),
            fault,
            *(f"{a.stream.name} stopped in mid-block" for a in agents if a.monitor.partial.words),
        ]
        if len(trace.inputs) > sum(map(self.design.predictor().takes_block, trace.descriptors)):
            faults.append("a block was sent without its expect()")
        trace.fault = next(filter(None, faults), None)
        check(self.design, trace if "status" in self._agents else self._with_statuses(trace))

    def _with_statuses(self, trace: Trace) -> Trace:
        predictor = self.design.predictor()
        answers = [
            predictor.answer(command)
            for command in predictor.commands(trace.descriptors, trace.inputs)
            if command.block is not None or not predictor.takes_block(command.descriptor)
        ]
        reports = [each.report for each in answers]
        return replace(trace, statuses=[Status.OK] * len(answers), reports=reports)

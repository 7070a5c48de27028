"""The environment of one core: four stream agents, a scoreboard and a coverage collector."""

import random
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from pyuvm import (
    uvm_analysis_port,
    uvm_component,
    uvm_env,
    uvm_scoreboard,
    uvm_subscriber,
    uvm_tlm_analysis_fifo,
)

from ..coverage import Bin, sample
from ..design import Design
from ..prediction.predictor import Predictor
from ..scoreboard import Agreed, check
from ..transactions import PORTS, Command, Trace
from .stream import Seen, Stream, StreamAgent


class Scoreboard(uvm_scoreboard):
    """Feeds what the input monitors saw to the golden model, and compares the outputs."""

    design: Design

    def build_phase(self) -> None:
        self.fifos = {port: uvm_tlm_analysis_fifo(port, self) for port in PORTS}
        self.agreed = uvm_analysis_port("agreed", self)
        self.trace = Trace()

    def gather(self) -> Trace:
        """The trace so far."""
        trace, predictor = self.trace, self._predictor
        for seen in self._drain("descriptor"):
            trace.descriptors.append(seen.words[0] % 2**predictor.descriptor_bits)
        for seen in self._drain("status"):
            trace.add_status(seen.words[0])
        for seen in self._drain("sink"):
            trace.inputs.append(predictor.sink.unpack(seen.words))
            trace.input_clocks.append(np.array(seen.clocks))
        for seen in self._drain("source"):
            trace.latency = trace.latency or seen.clocks[0]
            trace.outputs.append(predictor.source.unpack(seen.words))
            trace.output_ends.append(seen.clocks[-1])
        return trace

    def compare(self, timed: bool) -> None:
        self.agreed.write(check(self.design, self.gather(), timed))

    @cached_property
    def _predictor(self) -> Predictor:
        """Only for the layout of the ports."""
        return self.design.predictor()

    def _drain(self, port: str) -> Iterator[Seen]:
        while self.fifos[port].can_get():
            yield self.fifos[port].try_get()[1]


class Coverage(uvm_subscriber):
    """Counts only what the scoreboard has found equal."""

    def build_phase(self) -> None:
        self.hit: set[Bin] = set()

    def write(self, agreed: Agreed) -> None:
        self.hit |= sample(agreed)


class CoreEnv(uvm_env):
    def __init__(
        self, parent: uvm_component, design: Design, dut: Any, prefix: str, stalls: float, seed: int
    ) -> None:
        super().__init__(design.name, parent)
        self.design = design
        self.streams = {
            port: Stream.of_core(
                dut, prefix + port, random.Random(f"{seed} {prefix}{port}"), stalls
            )
            for port in PORTS
        }
        # These carry one beat a command, so they need a higher rate to stall at all.
        for port in ("descriptor", "status"):
            self.streams[port].stall_rate = 0.7 if stalls else 0

    def build_phase(self) -> None:
        self.agents = {
            port: StreamAgent(port, self, stream, is_output=port in ("source", "status"))
            for port, stream in self.streams.items()
        }
        self.scoreboard = Scoreboard("scoreboard", self)
        self.coverage = Coverage("coverage", self)
        self.scoreboard.design = self.design

    def connect_phase(self) -> None:
        for port, agent in self.agents.items():
            agent.monitor.blocks.connect(self.scoreboard.fifos[port].analysis_export)
        self.scoreboard.agreed.connect(self.coverage.analysis_export)

    def in_mid_block(self) -> set[str]:
        return {port for port, agent in self.agents.items() if agent.monitor.partial.words}

    def forget(self) -> None:
        """Start a new trace, after a reset."""
        self.scoreboard.gather()
        cut = {port for port, agent in self.agents.items() if agent.monitor.cut_by_reset}
        self.scoreboard.trace = Trace(interrupted=cut)
        self._foresight, self._statuses_due, self._blocks_due = self.design.predictor(), 0, 0

    def expect(self, commands: Sequence[Command]) -> None:
        """Only to know how long to wait. The scoreboard predicts from what the monitors saw."""
        self._statuses_due += len(commands)
        self._blocks_due += len(self._foresight.output_lengths(commands))

    def has_answered(self) -> bool:
        trace = self.scoreboard.gather()
        return len(trace.statuses) >= self._statuses_due and len(trace.outputs) >= self._blocks_due

    def fault(self) -> str | None:
        trace = self.scoreboard.gather()
        if max(len(trace.statuses), len(trace.outputs)) > len(trace.descriptors):
            return "the RTL answers commands that it was never given"
        return next((stream.fault for stream in self.streams.values() if stream.fault), None)

    def conclude(self, fault: str | None, timed: bool = False) -> None:
        """Compare all since the last reset. Raises `Mismatch`."""
        trace = self.scoreboard.gather()
        trace.stalled = {port for port, stream in self.streams.items() if stream.stalled}
        if self.in_mid_block():
            fault = fault or f"{' and '.join(sorted(self.in_mid_block()))} stopped in mid-block"
        trace.fault = self.fault() or fault
        self.scoreboard.compare(timed)

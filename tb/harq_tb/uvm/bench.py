"""The cocotb entry point: runs the one case that the environment names, and files its verdict."""

import os
import pickle
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import cocotb
import pyuvm
from cocotb.clock import Clock
from cocotb.triggers import RisingEdge, Timer

from ..case import CaseVerdict, CoreCase, LoopCase
from ..coverage import Bin
from ..design import Design
from ..scoreboard import Mismatch
from ..transactions import QUIET_CLOCKS, Command, Trace
from .env import CoreEnv
from .sequences import Commands
from .stream import CLOCK_NS

_POLL_CLOCKS = 50


@cocotb.test
async def bench(_: object) -> None:
    await pyuvm.uvm_root().run_test(Bench)


class Bench(pyuvm.uvm_test):
    def build_phase(self) -> None:
        case, seed = pickle.loads(Path(os.environ["HARQ_CASE"]).read_bytes())
        self.case, self.rng = case, case.rng(seed)
        self.dut: Any = cocotb.top
        self.envs = {
            design: CoreEnv(self, design, self.dut, prefix, case.stalls, seed)
            for design, prefix in _prefixes(case).items()
        }

    async def run_phase(self) -> None:
        self.raise_objection()
        verdict = Path(os.environ["HARQ_VERDICT"])
        try:
            CaseVerdict(bins=await self._run()).write(verdict)
        except Mismatch as mismatch:
            CaseVerdict(str(mismatch), trace=mismatch.trace).write(verdict)
            raise
        self.drop_objection()

    async def _run(self) -> set[Bin]:
        Clock(self.dut.clk, CLOCK_NS, "ns", impl="gpi").start(start_high=False)
        await self._reset()
        bins: set[Bin] = set()
        if isinstance(self.case, LoopCase):
            bins = await self.case.script(self.rng, self._exchange)
        else:
            for port in self.case.resets or ("",):
                if port:
                    await self._interrupt(self.case.design, port, self.case.commands(self.rng))
                await self._exchange(self.case.design, self.case.commands(self.rng))
        return bins.union(*(env.coverage.hit for env in self.envs.values()))

    async def _exchange(self, design: Design, commands: Sequence[Command]) -> Trace:
        """Send commands, and compare all since the reset."""
        env = self.envs[design]
        env.expect(commands)
        sending = cocotb.start_soon(Commands(env, commands).start())

        await self._until(env, env.has_answered, _POLL_CLOCKS)
        await self._clocks(QUIET_CLOCKS)
        has_ended = sending.done() and env.has_answered()
        env.conclude(None if has_ended else "the RTL hangs", self.case.timed)
        return env.scoreboard.trace

    async def _interrupt(self, design: Design, port: str, commands: Sequence[Command]) -> None:
        """Reset the core while `port` is some beats into a block."""
        env = self.envs[design]
        monitor, beats = env.agents[port].monitor, int(self.rng.integers(3, 12))
        sending = cocotb.start_soon(Commands(env, commands).start())
        if not await self._until(env, lambda: len(monitor.partial.words) >= beats, 1):
            env.conclude("the RTL hangs")
        await self._reset()
        await sending

    async def _reset(self) -> None:
        """One clock of reset must do, and must leave every output defined."""
        for level in (1, 0):
            self.dut.rst.value = level
            await RisingEdge(self.dut.clk)
        for env in self.envs.values():
            env.forget()
            for agent in env.agents.values():
                stream = agent.stream
                wires = (stream.valid, stream.data) if agent.is_output else (stream.ready,)
                if not all(wire.value.is_resolvable for wire in wires):
                    raise Mismatch(f"{stream.name} is X or Z after reset")

    async def _until(self, env: CoreEnv, condition: Callable[[], bool], poll_clocks: int) -> bool:
        """Wait for `condition`. False if the core hangs first, or breaks a rule."""
        beats, idle, patience = -1, 0, env.design.hang_clocks
        while idle < patience and not env.fault():
            if condition():
                return True
            await self._clocks(poll_clocks)
            now = sum(stream.beats for stream in env.streams.values())
            beats, idle = now, idle + poll_clocks if now == beats else 0
        return False

    async def _clocks(self, count: int) -> None:
        """From one edge to a later one, with no Python between."""
        await Timer((count - 0.5) * CLOCK_NS, "ns")
        await RisingEdge(self.dut.clk)


def _prefixes(case: CoreCase | LoopCase) -> dict[Design, str]:
    if isinstance(case, CoreCase):
        return {case.design: ""}
    return {design: f"{design.name}_" for design in case.design.designs}

"""The cocotb entry point: runs the one case that the environment names, and files its verdict."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

import cocotb
import pyuvm
from cocotb.clock import Clock
from cocotb.task import Task
from cocotb.triggers import ClockCycles, Timer

from harq_golden.arrays import Integers

from ..coverage import Bin
from ..designs import LOOP, Design
from ..plan import CASES
from ..plan.case import CoreCase, LoopCase, Verdict
from ..plan.loop import closed_loop
from ..scoreboard import Mismatch
from ..transactions import QUIET_CLOCKS, Command
from .env import CoreEnv
from .sequences import Commands
from .stream import CLOCK_NS

_POLL_CLOCKS = 50


@pyuvm.test()
class Bench(pyuvm.uvm_test):
    def build_phase(self) -> None:
        self.case, seed = CASES[os.environ["HARQ_CASE"]], int(os.environ["HARQ_SEED"])
        self.rng = self.case.rng(seed)
        self.envs = {
            design: CoreEnv(self, design, cocotb.top, prefix, self.case.stalls, seed)
            for design, prefix in _prefixes(self.case).items()
        }

    async def run_phase(self) -> None:
        self.raise_objection()
        verdict = Path(os.environ["HARQ_VERDICT"])
        try:
            Verdict(bins=await self._run()).write(verdict)
        except Mismatch as mismatch:
            Verdict(failure=str(mismatch)).write(verdict)
            raise
        self.drop_objection()

    async def _run(self) -> set[Bin]:
        cocotb.top.rst.value = 1
        Clock(cocotb.top.clk, CLOCK_NS, "ns", impl="gpi").start(start_high=False)
        await self._reset()
        if isinstance(self.case, CoreCase):
            bins = await self._run_core(self.case)
        else:
            bins = await self._run_loop(self.case)
        return bins.union(*(env.coverage.hit for env in self.envs.values()))

    async def _run_core(self, case: CoreCase) -> set[Bin]:
        env = self.envs[case.design]
        for port in case.resets or [None]:
            if port:
                await self._interrupt(env, port, case.commands(self.rng))
            await self._finish(self._start(env, case.commands(self.rng)))
        return set()

    async def _interrupt(self, env: CoreEnv, port: str, commands: Sequence[Command]) -> None:
        """Reset the core while `port` is some beats into a block."""
        monitor, beats = env.agents[port].monitor, self.rng.integers(3, 12)
        sending = self._start(env, commands)
        if not await self._until(lambda: len(monitor.partial.words) >= beats, 1):
            await self._finish(sending)
        await self._reset()
        await sending

    async def _run_loop(self, case: LoopCase) -> set[Bin]:
        async def exchange(design: Design, commands: Sequence[Command]) -> Integers:
            env = self.envs[design]
            outputs = env.scoreboard.gather().outputs
            wanted = len(outputs) + 1
            sending = self._start(env, commands)
            if not await self._until(lambda: len(outputs) >= wanted, _POLL_CLOCKS):
                await self._finish(sending)
                raise Mismatch(f"the {design.name} gave no block")
            await sending
            return outputs[-1]

        try:
            return await closed_loop(case, self.rng, exchange)
        finally:
            # A wrong bit says more than the failed CRC that follows from it.
            await self._finish()

    def _start(self, env: CoreEnv, commands: Sequence[Command]) -> Task[None]:
        return cocotb.start_soon(Commands(env, commands).start())

    async def _reset(self) -> None:
        """One clock of reset must do, and must leave every output defined."""
        dut = cocotb.top
        dut.rst.value = 1
        await ClockCycles(dut.clk, 1)
        dut.rst.value = 0
        await ClockCycles(dut.clk, 1)
        for env in self.envs.values():
            env.forget()
            for agent in env.agents.values():
                stream = agent.stream
                wires = (stream.valid, stream.data) if agent.is_output else (stream.ready,)
                if not all(wire.value.is_resolvable for wire in wires):
                    raise Mismatch(f"{stream.name} is X or Z after reset")

    async def _until(self, condition: Callable[[], bool], poll_clocks: int) -> bool:
        """Wait for `condition`. False if the cores fall quiet first, or break a rule."""
        beats, idle = -1, 0
        while idle < QUIET_CLOCKS and not any(env.fault() for env in self.envs.values()):
            if condition():
                return True
            await Timer((poll_clocks - 0.5) * CLOCK_NS, "ns")
            await ClockCycles(cocotb.top.clk, 1)
            now = sum(each.beats for env in self.envs.values() for each in env.streams.values())
            beats, idle = now, idle + poll_clocks if now == beats else 0
        return False

    async def _finish(self, sending: Task[None] | None = None) -> None:
        await self._until(lambda: False, _POLL_CLOCKS)
        hung = sending is not None and not sending.done()
        for env in self.envs.values():
            env.conclude("the RTL hangs with input left" if hung else None)


def _prefixes(case: CoreCase | LoopCase) -> dict[Design, str]:
    if isinstance(case, CoreCase):
        return {case.design: ""}
    return {design: f"{design.name}_" for design in LOOP.designs}

"""The compiled Verilator target against the cocotb bench, on the same design and format."""

import os
import tempfile
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path

import numpy as np
from numpy.random import Generator

from harq_golden import preset
from harq_tb import cores
from harq_tb.case import BulkCase, CoreCase
from harq_tb.design import Design
from harq_tb.stimulus.draws import observed, transmission
from harq_tb.transactions import Command

from ..backends.simulators.player import play
from ..backends.simulators.tools import Simulator, Tool, find_simulator
from ..verify.regression import worker
from .speed import Speed, race

_FORMAT = preset("hset1-16qam")
_OUR_BLOCKS, _THEIR_BLOCKS = 200, 9


def simulator(rounds: int) -> Iterator[Speed]:
    tool = find_simulator(Simulator.VERILATOR)
    for design in (cores.TRANSMITTER, cores.RECEIVER):
        ours = partial(_speed, BulkCase, design, _OUR_BLOCKS, tool)
        theirs = partial(_speed, CoreCase, design, _THEIR_BLOCKS, tool)
        yield race(f"Verilator, {design.name}", "kclock/s", ours, "cocotb", theirs, rounds)


def _speed(kind: type[BulkCase | CoreCase], design: Design, blocks: int, tool: Tool) -> float:
    """A whole case with its scoreboard, less the start-up that a case of one block takes."""
    start_up, whole = (
        _seconds(kind("bench", design, partial(_commands, design, count)), tool)
        for count in (1, blocks)
    )
    return (_clocks(design, blocks) - _clocks(design, 1)) / (whole - start_up) / 1000


def _seconds(case: BulkCase | CoreCase, tool: Tool) -> float:
    """The CPU time of this process and its children."""
    worker.prepare(case, tool, False)
    with tempfile.TemporaryDirectory(prefix="harq-") as folder:
        start = sum(os.times()[:4])
        result, _ = worker.run(case, tool, 1, Path(folder), False)
        seconds = sum(os.times()[:4]) - start
    if result.failure:
        raise RuntimeError(f"the benchmark's case failed: {result.failure}")
    return seconds


@cache
def _clocks(design: Design, blocks: int) -> int:
    """Until the last output. They depend neither on the values nor on who drives the ports."""
    commands = _commands(design, blocks, np.random.default_rng(1))
    with tempfile.TemporaryDirectory(prefix="harq-") as folder:
        trace = play(design, commands, find_simulator(Simulator.VERILATOR), Path(folder))
    return trace.output_ends[-1]


def _commands(design: Design, count: int, rng: Generator) -> list[Command]:
    return observed(design, [transmission(rng, design, _FORMAT, n % 8) for n in range(count)])

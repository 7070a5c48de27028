"""Stimulus with everything left to chance at once."""

import numpy as np
from numpy.random import Generator

from harq_golden import Format
from harq_rtl import DESCRIPTOR

from ..design import Design
from ..transactions import Command
from .draws import any_format, any_version, pick, random_block, transmission


def soak(design: Design, rng: Generator, count: int = 20, largest: int = 6000) -> list[Command]:
    """`count` blocks of any size up to `largest`, on any process, some of them damaged."""
    parameters, predictor = design.parameters, design.predictor()
    processes = range(parameters.processes)
    shares = np.diff([0, *np.cumsum(rng.dirichlet([9] * len(processes))) * parameters.capacity])
    commands = design.allocations(shares.astype(int))
    blocks: dict[int, Format] = {}
    for number in range(count):
        process, new_data = pick(rng, processes), rng.random() < 0.4
        fmt = blocks[process] = any_format(
            rng, design, largest, None if new_data else blocks.get(process)
        )
        soft_input = number % 5 == 1
        version = 0 if soft_input else any_version(rng, fmt.modulation)
        surplus = pick(rng, (0,) * 12 + (-3, 2))
        flags = {"new_data": new_data, "soft_input": soft_input}
        word, block = transmission(
            rng, design, fmt, version, process=process, surplus=surplus, **flags
        )
        if number % 6 == 5:
            word, block = _with_a_flipped_bit(rng, design, word, largest)
        commands.append(Command(word, block if predictor.takes_block(word) else None))
        commands += design.reads(process)
    return commands


def _with_a_flipped_bit(rng: Generator, design: Design, word: int, largest: int) -> Command:
    predictor = design.predictor()
    while True:
        flipped = word ^ 1 << int(rng.integers(DESCRIPTOR.size))
        sent = predictor.decode(flipped)
        if sent is None or max(sent.fmt.n_data, sent.fmt.tb_size) <= 2 * largest + 2880:
            beats = predictor.beats(sent) if sent else 5
            return Command(flipped, random_block(rng, design, beats))

"""Stimulus with everything left to chance at once."""

import numpy as np
from numpy.random import Generator

from harq_golden import Format
from harq_rtl import DESCRIPTOR, allocate_descriptor, read_descriptor

from ..designs import Design
from ..transactions import Command
from .stimulus import any_version, pick, random_block, transmission


def soak(design: Design, count: int, largest: int, rng: Generator) -> list[Command]:
    """`count` blocks of any size up to `largest`, on any process, some of them damaged."""
    parameters, predictor = design.parameters, design.predictor()
    processes = range(parameters.processes)
    shares = np.diff([0, *np.cumsum(rng.dirichlet([9] * len(processes))) * parameters.capacity])
    allocations = [Command(allocate_descriptor(*each)) for each in enumerate(shares.astype(int))]
    commands = allocations if design.has_buffer else []
    blocks: dict[int, Format] = {}
    for number in range(count):
        process, new_data = pick(rng, processes), rng.random() < 0.4
        fmt = blocks[process] = _format(
            rng, design, largest, None if new_data else blocks.get(process)
        )
        soft_input = number % 5 == 1
        version = 0 if soft_input else any_version(rng, fmt.modulation)
        surplus = pick(rng, (0,) * 12 + (-3, 2))
        word, block = transmission(
            rng,
            design,
            fmt,
            version,
            process=process,
            new_data=new_data,
            soft_input=soft_input,
            surplus=surplus,
        )
        if number % 6 == 5:
            word, block = _with_a_flipped_bit(rng, design, word, largest)
        commands.append(Command(word, block if predictor.takes_block(word) else None))
        if design.has_buffer:
            commands.append(Command(read_descriptor(process)))
    return commands


def _format(rng: Generator, design: Design, largest: int, earlier: Format | None) -> Format:
    """Sizes are log-uniform. A retransmission keeps the channel, the block size and N_IR."""
    channel = earlier.channel if earlier else pick(rng, design.parameters.channels)
    modulation = pick(rng, channel.modulations)
    counts = channel.symbol_counts(modulation)
    place = np.searchsorted(counts, _size(rng, largest) / modulation.bits_per_symbol)
    n_data = counts[min(int(place), len(counts) - 1)] * modulation.bits_per_symbol
    if earlier:
        return Format(earlier.tb_size, modulation, n_data, earlier.n_ir, channel)
    tb_size = min(_size(rng, largest // 2), design.parameters.max_tb_size)
    fmt = Format(tb_size, modulation, n_data, None, channel)
    if channel.is_uplink or rng.random() < 0.3:
        return fmt
    return Format(tb_size, modulation, n_data, int(rng.integers(fmt.n_sys + 2, fmt.n_tti)), channel)


def _size(rng: Generator, largest: int) -> int:
    """Half are in the top three octaves."""
    octaves = 3 if rng.random() < 0.5 else np.log2(largest)
    return int(largest / 2 ** rng.uniform(0, octaves))


def _with_a_flipped_bit(rng: Generator, design: Design, word: int, largest: int) -> Command:
    predictor = design.predictor()
    while True:
        flipped = word ^ 1 << int(rng.integers(DESCRIPTOR.size))
        sent = predictor.decode(flipped)
        if sent is None or max(sent.fmt.n_data, sent.fmt.tb_size) <= 2 * largest + 2880:
            beats = predictor.beats(sent) if sent else 5
            return Command(flipped, random_block(rng, design, beats))

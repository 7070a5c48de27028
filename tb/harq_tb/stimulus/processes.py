"""Stimulus for the soft buffer's state: its processes, partitions and saturation."""

from dataclasses import replace
from itertools import cycle

import numpy as np
from numpy.random import Generator

from harq_golden import Format
from harq_rtl import DESCRIPTOR, allocate_descriptor

from ..corners import corners_of, some_formats
from ..design import Design
from ..transactions import Command
from .draws import any_version, observed, some_version, transmission
from .limits import around


def interleaved_processes(design: Design, rng: Generator) -> list[Command]:
    """All processes take turns, in partitions that fit exactly and end with the memory."""
    parameters = design.parameters
    channel = parameters.channels[-1]
    processes = range(parameters.processes)

    def send(process: int, tb_size: int, n_ir: int, new_data: bool, turn: int = 0) -> Command:
        modulation = channel.modulations[turn % len(channel.modulations)]
        symbols = max(channel.symbol_counts(modulation)[0], int(rng.integers(40, 80)))
        fmt = Format(tb_size, modulation, symbols * modulation.bits_per_symbol, n_ir, channel)
        version = any_version(rng, modulation)
        return transmission(rng, design, fmt, version, process=process, new_data=new_data)

    sizes = [int(rng.integers(170, 300)) for _ in processes]
    shares = [parameters.capacity - sum(sizes[1:]), *sizes[1:]]
    reads = design.reads(*processes)
    commands = design.allocations(shares)
    # A first block, its retransmission, new data, and a shorter block that nothing announces.
    for turn, (tb_size, new_data) in enumerate([(99, True), (99, False), (99, True), (20, False)]):
        order = rng.permutation(processes).tolist()
        # The process that was read last could not resume after another if it came first.
        if order[0] == processes[-1]:
            order.reverse()
        commands += [send(each, tb_size, sizes[each], new_data, turn) for each in order]
        commands += reads

    # Repartition the upper half: the lower half keeps its blocks.
    first = len(processes) // 2
    commands += [Command(allocate_descriptor(first, sum(sizes[first:]))), *reads]
    commands += [send(first, 20, sizes[first], new_data=False), *reads]
    return commands


def partitions(design: Design, rng: Generator) -> list[Command]:
    """Allocations around the capacity, and blocks that differ only a little from the one held."""
    capacity, last = design.parameters.capacity, design.parameters.processes - 1
    commands = []
    for size in around(capacity, DESCRIPTOR["n_ir"].width):
        commands += [Command(allocate_descriptor(*each)) for each in ((0, size), (1, 1), (1, size))]
    shares = [Command(allocate_descriptor(each, capacity // 9)) for each in range(last + 1)]
    reads = design.reads(*range(last + 1))
    commands += shares
    held = Format(2, "qpsk", 24, channel="generic")
    others = (
        *(Format(tb_size, "qpsk", 24, channel="generic") for tb_size in (3, 6, 10, 258)),
        *(Format(2, "qpsk", 24, held.n_tti - (1 << bit), "generic") for bit in range(7)),
        Format(2, "qpsk", 24, channel="tdd"),
    )
    for process, fmt in zip(cycle(range(last + 1)), others):
        for each in (held, fmt):
            commands.append(transmission(rng, design, each, 0, process=process, new_data=False))
        # The next process may still be empty, and must stay so.
        commands += [reads[process], reads[(process + 1) % len(reads)]]
    # Each allocation empties its own process, and not the one before it.
    for process in reversed(range(last + 1)):
        commands += [shares[process], reads[process], reads[process - 1]]
    return commands


def addresses(design: Design, rng: Generator) -> list[Command]:
    """Blocks on and across each power of two, at the end of the memory, and beside the largest.

    An address that wraps, or runs past its partition, spoils a block that was written before.
    """
    capacity, pool = design.parameters.capacity, some_formats(design.space, rng, 0)
    small = min(pool, key=lambda fmt: fmt.n_buffer)
    size, commands = small.n_buffer, []
    formats = (
        fmt for fmt, _ in corners_of(design.space).formats if fmt.n_buffer <= capacity - size
    )
    largest = max(formats, key=lambda fmt: fmt.n_buffer, default=small)
    powers = [1 << bit for bit in range(capacity.bit_length())]
    starts = [*(each - before for each in powers for before in (0, size // 2)), capacity - size]
    layouts = [[(small, capacity - largest.n_buffer), (largest, largest.n_buffer)]]
    layouts.append([(largest, largest.n_buffer), (small, size)])
    for start, between in zip(starts, cycle(range(design.parameters.processes - 1))):
        before = [(small, size)] * between
        # Once the last partition starts there, and once the one before it has that size.
        layouts.append([(small, start - between * size), *before, (small, size)])
        layouts.append([*before, (small, start), (small, size)])
    for layout in layouts:
        sizes = [room for _, room in layout]
        if min(sizes) < size or sum(sizes) > capacity or len(sizes) > design.parameters.processes:
            continue
        commands += design.allocations(sizes)
        order = sorted(rng.permutation(len(layout)).tolist(), key=lambda n: layout[n][0] != small)
        for process in order:
            fmt, _ = layout[process]
            version = some_version(rng, design, fmt)
            commands.append(transmission(rng, design, fmt, version, process=process))
        commands += design.reads(*order)
    return commands


def full_buffer(design: Design, rng: Generator) -> list[Command]:
    """Large blocks that fill the memory, and are read only once all have been combined twice."""
    parameters = design.parameters
    shares = rng.dirichlet([3] * parameters.processes)
    sizes = np.maximum(shares * (parameters.capacity - 1000), 100).astype(int).tolist()
    commands = design.allocations(sizes)
    for process in rng.permutation(len(sizes) * 2).tolist():
        size = sizes[process // 2]
        tb_size = min(size * 2 // 5, parameters.max_tb_size)
        fmt = Format(tb_size, "64qam", 6 * int(rng.integers(500, 4000)), size, "generic")
        version = any_version(rng, fmt.modulation)
        commands.append(
            transmission(rng, design, fmt, version, process=process // 2, new_data=False)
        )
    return commands + design.reads(*range(len(sizes)))


def tight_fits(design: Design, rng: Generator) -> list[Command]:
    """Partitions all over the memory, each offered a block of its size and then one too large."""
    commands = []
    for _ in range(40):
        size = int(rng.integers(50, 130))
        start = int(rng.integers(1, design.parameters.capacity - size))
        commands += [Command(allocate_descriptor(*each)) for each in ((0, start), (1, size))]
        for n_ir in (size, size + 1):
            fmt = Format(16, "qpsk", 60, n_ir, "generic")
            commands.append(transmission(rng, design, fmt, 0, process=1))
        commands += design.reads(1)
    return commands


def near_twins(design: Design, rng: Generator) -> list[Command]:
    """Unannounced blocks that differ from the one held in one bit of their size or their parity.

    A block of another size keeps first its parity, and then its N_IR. Last, N_IR alone differs.
    """
    pool = some_formats(design.space, rng)
    link = min(pool, key=lambda fmt: (fmt.channel.is_uplink, fmt.n_data))

    def block(tb_size: int, parity: int) -> Format:
        whole = replace(link, tb_size=tb_size, n_ir=None)
        return whole if link.channel.is_uplink else replace(whole, n_ir=whole.n_sys + parity)

    pairs = [(block(1 + (bit == 0), 2), block(1 + (bit == 0) ^ 1 << bit, 2)) for bit in range(16)]
    for bit in range(17):
        tb_size, parity = max((1 << bit) // 2, 1), 2 if bit != 1 else 4
        pairs.append((block(tb_size, parity), block(tb_size, parity ^ 1 << bit)))
    for bit in range(1, 15):
        larger = block((2 << bit) - 1, 2)
        pairs.append((replace(larger, tb_size=(1 << bit) - 1), larger))
    if not link.channel.is_uplink:
        cut = block(1, 2)
        pairs += [(cut, replace(cut, n_ir=cut.n_buffer + (1 << bit))) for bit in range(20)]
    formats = [fmt for pair in pairs if all(map(design.holds, pair)) for fmt in pair]
    commands = [transmission(rng, design, fmt, 0, new_data=False) for fmt in formats or [link]]
    return observed(design, commands)


def saturation(design: Design, rng: Generator) -> list[Command]:
    """Large values, on formats that send each position several times."""
    limit = design.parameters.fixed_point.soft_limit
    commands = []
    for modulation, tb_size in (("qpsk", 70), ("16qam", 160), ("64qam", 250)):
        for n_ir in (None, tb_size + 60):
            fmt = Format.hsdsch(tb_size, modulation, 1, n_ir)
            command = transmission(rng, design, fmt, int(rng.integers(8)))
            sizes = rng.integers(limit // 2, limit + 1, fmt.n_data)
            commands.append(command._replace(block=sizes * rng.choice([-1, 1], fmt.n_data)))
    return observed(design, commands)

"""Stimulus at the limits of what a descriptor may say."""

from collections.abc import Iterator

from numpy.random import Generator

from harq_golden import Channel, Format, Modulation, Version
from harq_golden.formats.channel import MAX_N_DATA
from harq_rtl import DESCRIPTOR, descriptor, read_descriptor
from harq_rtl.descriptors import CHANNELS, MODULATIONS, pack, unpack

from ..designs import Design
from ..transactions import Command
from .stimulus import any_version, observed, pick, random_block, transmission

_CHEAP_BITS = 240


def around(limit: int, width: int) -> Iterator[int]:
    """For each bit, the nearest and the farthest number that first differ from `limit` in it."""
    yield limit
    for bit in range(width):
        lowest = (limit >> bit ^ 1) << bit
        yield from {lowest, lowest + (1 << bit) - 1}


def descriptors(design: Design, rng: Generator) -> list[Command]:
    """Each field around its limits, and each bit flipped. Large legal formats are left out."""
    predictor = design.predictor()
    commands = []
    for word in dict.fromkeys(near_limits(design)):
        sent = predictor.decode(word)
        if sent is None or max(sent.fmt.n_data, sent.fmt.n_sys) <= _CHEAP_BITS:
            block = random_block(rng, design, predictor.beats(sent) if sent else 2)
            commands.append(Command(word, block if predictor.takes_block(word) else None))
    # A read-out after each would take longer than the rest of the case.
    read = [Command(read_descriptor(0))] if design.has_buffer else []
    return [*observed(design, commands[:1]), *commands[1:], *read]


def near_limits(design: Design) -> Iterator[int]:
    """Descriptors on both sides of every rule."""

    def changed(fmt: Format, **fields: int) -> int:
        return pack(**unpack(descriptor(fmt, 0, gain=1024)) | fields)

    small = Format(16, "qpsk", 24, channel="generic")
    for channel in Channel:
        for modulation in Modulation:
            link = {"channel": CHANNELS.index(channel), "modulation": MODULATIONS.index(modulation)}
            counts = channel.symbol_counts(modulation)
            served = modulation in channel.modulations
            for symbols in (0, counts[0], *(around(counts[-1], 16) if served else ())):
                yield changed(small, symbols=symbols, **link)
    for modulation in Modulation:
        fmt = Format(1, modulation, 60, channel="edch" if modulation == "bpsk" else "generic")
        for value in range(8):
            yield from (changed(fmt, order=value), changed(fmt, invert=value))
    yield from (changed(small, soft_input=1, invert=1), changed(small, r=2, r_max_4=0))
    yield from (changed(small) ^ 1 << bit for bit in range(DESCRIPTOR.size))
    if design.model.checks_block:
        sizes = around(design.parameters.max_tb_size, 16)
        yield from (changed(small, tb_size=size) for size in sizes)
        yield from (changed(small, n_ir=small.n_sys + room) for room in around(1, 19))


def large_formats(design: Design, rng: Generator) -> list[Command]:
    """The legal side of those limits, every number of codes, and every N_data of E-DCH."""
    largest = design.parameters.max_tb_size
    sizes = [size for size in around(largest, 16) if 0 < size <= largest]
    # More than half of the longest TTI is systematic.
    fmt = Format(largest, "bpsk", MAX_N_DATA, channel="edch")
    commands = [transmission(rng, design, fmt, Version(1, 0, 2))]
    for channel in design.parameters.channels:
        for modulation in channel.modulations:
            counts = channel.symbol_counts(modulation)
            if channel in (Channel.TDD, Channel.GENERIC):
                # The limit, and the limit without each of its ones.
                limit = counts[-1]
                counts = [limit, *(limit - (1 << bit) for bit in range(16) if limit >> bit & 1)]
            elif channel is Channel.HSDSCH:
                counts = counts[::-1][channel.modulations[::-1].index(modulation) :: 3]
            for symbols in counts:
                fmt = _with_any_block(rng, channel, modulation, symbols, sizes)
                commands.append(transmission(rng, design, fmt, any_version(rng, modulation)))
    return observed(design, commands)


def _with_any_block(
    rng: Generator, channel: Channel, modulation: Modulation, symbols: int, sizes: list[int]
) -> Format:
    n_data = symbols * modulation.bits_per_symbol
    tb_size = pick(rng, sizes) if rng.random() < 0.3 else int(pick(rng, sizes) ** rng.random())
    fmt = Format(tb_size, modulation, n_data, None, channel)
    if channel.is_uplink or rng.random() < 0.4:
        return fmt
    return Format(tb_size, modulation, n_data, int(rng.integers(fmt.n_sys + 2, fmt.n_tti)), channel)

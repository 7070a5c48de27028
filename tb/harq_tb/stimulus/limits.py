"""Stimulus at the limits of what a descriptor may say."""

from collections.abc import Iterator

from numpy.random import Generator

from harq_golden import Channel, Format, Modulation
from harq_golden.formats.format import MAX_N_IR
from harq_rtl import DESCRIPTOR, descriptor
from harq_rtl.descriptors import CHANNELS, MODULATIONS, pack, unpack

from ..design import Design
from ..transactions import Command
from .draws import observed, random_block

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
    return [*observed(design, commands[:1]), *commands[1:], *design.reads(0)]


def near_limits(design: Design) -> Iterator[int]:
    """Descriptors on both sides of every rule."""

    def changed(fmt: Format, **fields: int) -> int:
        return pack(**unpack(descriptor(fmt, 0, gain=1024)) | fields)

    def held(fmt: Format) -> Format:
        return fmt if design.holds(fmt) else Format.hsdsch(fmt.tb_size, fmt.modulation, 1)

    small = held(Format(16, "qpsk", 24, channel="generic"))
    for channel in Channel:
        for modulation in Modulation:
            link = {"channel": CHANNELS.index(channel), "modulation": MODULATIONS.index(modulation)}
            counts = channel.symbol_counts(modulation)
            served = modulation in channel.modulations
            for symbols in (0, counts[0], *(around(counts[-1], 16) if served else ())):
                yield changed(small, symbols=symbols, **link)
    for modulation in Modulation:
        fmt = Format(1, modulation, 60, channel="edch" if modulation == "bpsk" else "generic")
        fmt = fmt if modulation == "bpsk" else held(fmt)
        for value in range(8):
            yield from (changed(fmt, order=value), changed(fmt, invert=value))
    yield from (changed(small, soft_input=1, invert=1), changed(small, r=2, r_max_4=0))
    yield from (changed(small) ^ 1 << bit for bit in range(DESCRIPTOR.size))
    if design.model.checks_block:
        sizes = around(design.parameters.max_tb_size, 16)
        yield from (changed(small, tb_size=size) for size in sizes)
        yield from (changed(small, n_ir=min(small.n_sys + n, MAX_N_IR)) for n in around(1, 20))

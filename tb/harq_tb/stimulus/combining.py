"""Stimulus for what a soft buffer keeps of a block, and what it must forget."""

from dataclasses import replace
from itertools import product

from numpy.random import Generator

from harq_golden import Format
from harq_rtl import read_descriptor

from ..corners import some_formats
from ..design import Design
from ..transactions import Command
from .draws import observed, some_version, transmission

_FLUSH_BITS = 8


def retransmissions(design: Design, rng: Generator) -> list[Command]:
    """One block under each modulation and then each, and a long run of flushes."""
    pool = some_formats(design.space, rng)
    # Most of its positions are left unwritten by any one transmission.
    block = max(pool, key=lambda fmt: (min(fmt.n_buffer / fmt.n_data, 2), -fmt.n_data))
    modulations = {fmt.modulation: fmt.n_data for fmt in pool if fmt.channel is block.channel}
    formats = [replace(block, modulation=each, n_data=n) for each, n in modulations.items()]
    commands = [
        transmission(rng, design, fmt, some_version(rng, design, fmt), new_data=not attempt)
        for pair in product(filter(design.holds, [block, *formats]), repeat=2)
        for attempt, fmt in enumerate(pair)
    ]
    return observed(design, commands) + _flushes(design, rng, block)


def _flushes(design: Design, rng: Generator, fmt: Format) -> list[Command]:
    """A design that counts its flushes, in place of clearing, shows old values as that wraps."""
    commands = [transmission(rng, design, fmt, 1)]
    for count in range(1, 2**_FLUSH_BITS + 2):
        commands.append(transmission(rng, design, fmt, 0))
        if any((count + near).bit_count() == 1 for near in (-1, 0, 1)):
            commands.append(Command(read_descriptor(0)))
    return commands

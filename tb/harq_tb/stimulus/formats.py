"""Stimulus that sweeps formats and versions."""

from collections.abc import Sequence
from itertools import chain, product

from numpy.random import Generator

from harq_golden import Channel, Format, Modulation, Version
from harq_golden.formats.channel import EDCH_SEGMENTS, MAX_N_DATA, MAX_TDD_BITS
from harq_golden.formats.presets import STANDARD_PRESETS
from harq_golden.formats.version import all_constellations

from ..corners import Sent, some_formats
from ..design import Design
from ..transactions import Command
from .draws import observed, on_any_version, quick_format, small_format, transmission

_ONE_CODE = Format.hsdsch(300, "16qam", 1, 700)
_EXTREMES = (
    # One code block with and without fillers, and the first size that needs two.
    *(Format.hsdsch(size, "qpsk", 1) for size in (1, 7, 15, 16, 17, 5090, 5091)),
    # One bit of each parity stream; a first stage that drops one bit; the largest N_IR.
    *(Format.hsdsch(300, "16qam", 1, n_ir) for n_ir in (330, 331, 983, 984, 2**20 - 1)),
    # N_data one less than, equal to and one more than what is stored.
    *(Format.hsdsch(400, "qpsk", 1, n_ir) for n_ir in (959, 960, 961)),
    Format(40, "qpsk", 2, channel="tdd"),
    Format(40, "16qam", 60, channel="tdd"),
    Format(9000, "16qam", MAX_TDD_BITS, channel="tdd"),
    Format(10300, "qpsk", MAX_N_DATA, channel="generic"),
    *(
        Format(n_data // 2, "bpsk", n_data, channel="edch")
        for n_data in EDCH_SEGMENTS
        if n_data <= 11520
    ),
    Format(20000, "bpsk", MAX_N_DATA, channel="edch"),
)


def versions(design: Design, rng: Generator, modulation: Modulation) -> list[Command]:
    """Every Xrv, puncturing and repeating, with the first stage on and off."""
    commands = [
        transmission(rng, design, small_format(rng, Channel.HSDSCH, modulation, *kind), xrv)
        for xrv, *kind in product(range(8), (False, True), (False, True))
    ]
    return observed(design, commands)


def links(design: Design, rng: Generator) -> list[Command]:
    """Every modulation of every channel, puncturing and repeating, and several codes."""
    formats = [
        small_format(rng, channel, modulation, repeats)
        for channel in design.parameters.channels
        for modulation in channel.modulations
        for repeats in (False, True)
    ]
    formats.append(Format.hsdsch(900, "qpsk", 3, 2500))
    return on_any_version(design, formats, rng)


def quick_blocks(design: Design, rng: Generator) -> list[Command]:
    """A few blocks that are quick to simulate, but long enough to interrupt."""
    return on_any_version(design, [quick_format(design)] * 3, rng)


def short_blocks(design: Design, rng: Generator) -> list[Command]:
    """They differ, so that what a reset leaves of one does not suit the first."""
    formats = filter(design.holds, [quick_format(design), *some_formats(design.space, rng, 0)])
    return on_any_version(design, list(formats)[:3], rng)


def exactly(design: Design, sent: Sequence[Sent], rng: Generator) -> list[Command]:
    return observed(design, [transmission(rng, design, *each) for each in sent])


def extremes(design: Design, rng: Generator) -> list[Command]:
    return on_any_version(design, list(_EXTREMES), rng)


def presets(design: Design, rng: Generator) -> list[Command]:
    """The formats in real use, on two versions unless all versions collect the same bits."""
    commands = [
        transmission(rng, design, fmt, int(xrv), new_data=attempt == 0)
        for fmt in STANDARD_PRESETS.values()
        for attempt, xrv in enumerate(rng.permutation(8)[: 1 if fmt.n_buffer == fmt.n_data else 2])
    ]
    return observed(design, commands)


def back_to_back(
    design: Design,
    rng: Generator,
    fmt: Format = _ONE_CODE,
    xrv: int = 0,
    processes: Sequence[int] = (0, 1, 0, 0),
) -> list[Command]:
    """A TTI on each of `processes`. Where nothing overlaps, two on one process tell as much."""
    if not design.overlaps:
        return observed(design, [transmission(rng, design, fmt, xrv) for _ in range(2)])
    first, *later = (
        [transmission(rng, design, fmt, xrv, process=process), *design.reads(process)]
        for process in processes
    )
    # More than two allocations would add to the first TTI's latency, so they follow it.
    allocations = design.allocations([fmt.n_buffer] * (max(processes) + 1))
    return [*allocations[:2], *first, *allocations[2:], *chain.from_iterable(later)]


def constellations(design: Design, rng: Generator) -> list[Command]:
    """Every order and inversion of the bit pairs, at gains from 0 to the largest."""
    commands = []
    for modulation in Modulation:
        channel = Channel.EDCH if modulation is Modulation.BPSK else Channel.GENERIC
        fmt = Format(1, modulation, 60 * modulation.bits_per_symbol, channel=channel)
        for constellation in all_constellations(modulation):
            gain = int(2 ** rng.uniform(8, 14))
            version = Version(1, 0, 2, constellation)
            commands.append(transmission(rng, design, fmt, version, gain=gain))
        for gain, soft_input in product((0, 1, 4096, 65535), (False, True)):
            commands.append(transmission(rng, design, fmt, 0, gain=gain, soft_input=soft_input))
    return observed(design, commands)

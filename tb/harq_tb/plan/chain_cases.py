"""The cases for the cores that are told each version."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

from numpy.random import Generator

from harq_golden import PRESETS, Channel, Format

from .. import designs
from ..scoreboard import Budget
from ..stimulus import formats
from ..stimulus.faults import faults
from ..stimulus.limits import descriptors
from ..stimulus.processes import interleaved_processes, partitions, saturation
from ..stimulus.soak import soak
from ..transactions import Command
from .case import STALLS, BulkCase, Case, CoreCase, LoopCase
from .common_cases import common_cases, is_long, resets_case
from .loop import explicit_loop, loop_bin

_Stimulus = Callable[[designs.Design, Generator], list[Command]]

# The formats that strain the clock budget, each with its Xrv.
_STRAINS = {
    "peak": (PRESETS["cat14-peak"], 0),
    "transparent": (Format.hsdsch(42192, "64qam", 15), 0),
    "no-systematic": (Format.hsdsch(9377, "16qam", 5, 19200), 1),
    "heavy-repetition": (Format.hsdsch(1, "64qam", 15), 0),
    "one-long-segment": (Format(100, "16qam", 16896, channel="tdd"), 0),
}


def chain_cases() -> Iterator[Case]:
    return chain(_bulk_cases(), _bench_cases(), _loop_cases(), _rate_cases())


def tti_budget(fmt: Format) -> int:
    """Category 14 in real time at 50 MHz."""
    return fmt.n_data + fmt.n_buffer + 8000


def segment_budget(fmt: Format) -> int:
    """Of a single stage, for a TTI of one segment."""
    return fmt.n_data + 32


def _bulk_cases() -> Iterator[Case]:
    for design in (designs.RECEIVER, designs.TRANSMITTER):
        name = design.name
        for strain, (fmt, xrv) in _STRAINS.items():
            commands = partial(formats.back_to_back, design, fmt, xrv)
            yield BulkCase(f"{name}.rate.{strain}", design, commands, budget=tti_budget)
        yield BulkCase(f"{name}.presets", design, partial(formats.presets, design))
        yield BulkCase(f"{name}.extremes", design, partial(formats.extremes, design))
        for modulation in Channel.HSDSCH.modulations:
            commands = partial(formats.versions, design, modulation)
            yield BulkCase(f"{name}.versions.{modulation}", design, commands)
    small = (designs.SMALL_RECEIVER, designs.SMALL_TRANSMITTER)
    for design in (designs.RECEIVER, designs.TRANSMITTER, *small):
        yield BulkCase(
            f"{design.name}.soak", design, partial(soak, design, 20, 6000), stalls=STALLS
        )
    for design in designs.CORES:
        yield BulkCase(f"{design.name}.descriptors", design, partial(descriptors, design))
        yield from (case for case in common_cases(design) if not is_long(case))
    for design in (designs.SOFT_BUFFER, designs.RECEIVER):
        yield BulkCase(f"{design.name}.partitions", design, partial(partitions, design))
    commands = partial(formats.constellations, designs.RECEIVER)
    yield BulkCase(f"{designs.RECEIVER.name}.constellations", designs.RECEIVER, commands)
    for design in small:
        yield BulkCase(f"{design.name}.presets", design, partial(formats.presets, design))
        yield resets_case(design)
        yield BulkCase(f"{design.name}.faults", design, partial(faults, design), stalls=STALLS)


def _bench_cases() -> Iterator[Case]:
    for design in (designs.RATE_MATCHER, designs.SOFT_BUFFER):
        for modulation in Channel.HSDSCH.modulations:
            commands = partial(formats.versions, design, modulation)
            yield CoreCase(f"{design.name}.versions.{modulation}", design, commands)
    for design in designs.CORES:
        yield _case("links", design, formats.links)
        yield _case("faults", design, faults)
        yield _case("reset", design, formats.quick_blocks, resets=("sink", "source"))
    for design in (designs.MAPPER, designs.DEMAPPER):
        yield _case("constellations", design, formats.constellations)
    for design in (designs.SOFT_BUFFER, designs.RECEIVER, designs.SMALL_SOFT_BUFFER):
        yield _case("processes", design, interleaved_processes)
    for design in (designs.SOFT_BUFFER, designs.SMALL_SOFT_BUFFER):
        yield _case("saturation", design, saturation)


def _rate_cases() -> Iterator[Case]:
    """The rates that docs/cores.md states for each core alone."""
    fmt = Format.hsdsch(300, "16qam", 1, 700)
    budgets: dict[designs.Design, Budget] = {
        **dict.fromkeys(designs.STAGES, segment_budget),
        designs.RATE_MATCHER: lambda fmt: fmt.n_sys + fmt.n_data + 300,
        designs.SOFT_BUFFER: lambda fmt: fmt.n_data + fmt.n_buffer * 33 // 32 + 300,
        designs.SMALL_SOFT_BUFFER: lambda fmt: 2 * fmt.n_data + fmt.n_buffer * 5 // 4 + 300,
    }
    for design, budget in budgets.items():
        commands = partial(formats.back_to_back, design, fmt, 0)
        yield CoreCase(f"{design.name}.rate", design, commands, budget=budget)


def _case(
    name: str, design: designs.Design, commands: _Stimulus, resets: tuple[str, ...] = ()
) -> CoreCase:
    name = f"{design.name}.{name}"
    return CoreCase(name, design, partial(commands, design), resets, stalls=STALLS)


def _loop_cases() -> Iterator[Case]:
    pair = designs.Pair("loop", (designs.TRANSMITTER, designs.RECEIVER))
    for fmt, xrvs in (
        (Format.hsdsch(750, "qpsk", 1), (0, 1, 2, 3, 4, 5)),
        (Format.hsdsch(1400, "16qam", 1, 3600), (6, 2, 1, 5, 0, 3)),
        (Format.hsdsch(2100, "64qam", 1, 2880), (0, 4, 5, 6, 0, 4)),
    ):
        script, hit = partial(explicit_loop, pair, fmt, xrvs), loop_bin(pair, fmt.modulation)
        yield LoopCase(f"loop.{fmt.modulation}", pair, script, bins=(hit,))

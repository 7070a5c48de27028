"""The record that describes a core to every tool."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from amaranth.lib import wiring

from harq_golden import Band, FixedPoint, Format, Scheme
from harq_golden.formats.channel import MAX_N_DATA
from harq_golden.formats.format import MAX_TB_SIZE
from harq_golden.modem import MOST_ITERATIONS
from harq_rtl import DESCRIPTOR, Parameters, allocate_descriptor, read_descriptor
from harq_rtl.job import longest_code_block

from .beats import BYTES, NOTHING, SAMPLES, SOFT_TRIPLES, Beats, Count
from .kinds import Kind
from .prediction.hs_scch import HsScchPredictor
from .prediction.modem import ModemPredictor
from .prediction.predictor import Predictor
from .prediction.receiving import SoftBuffer
from .prediction.tolerant import TOLERANT, Leeway
from .space import Space, Supports
from .tops import WithIdleSink
from .transactions import Command

_LARGEST = Format(MAX_TB_SIZE, "qpsk", MAX_N_DATA, channel="generic")
_LEAST_PATIENCE = 100_000


class Suite(NamedTuple):
    """Makes some cases for a design, which must then hit the bins of these coverage groups."""

    cases: Callable[["Design"], Iterable[Any]]
    groups: tuple[str, ...] = ()
    on_board: bool = False
    """Whether `harq hil` runs them too."""
    long: bool = False
    """Whether all are long. The regression then saves the time of making them."""


@dataclass(frozen=True)
class Design:
    """A core as it is built with `parameters`, and all that is expected of it."""

    name: str
    core: type[wiring.Component]
    model: type[Predictor]
    sink: Beats
    source: Beats
    clocks: Count
    """The most for one TTI, back to back and without stalls."""
    latency: Count
    """The most clocks from the first descriptor to the first beat of `source`."""
    suites: tuple[Suite, ...] = field(compare=False, repr=False)
    overlapped: Count | None = None
    """Fewer `clocks` with `overlap`. A soft buffer needs the last TTI on another process."""
    parameters: Parameters = field(default_factory=Parameters)
    supports: Supports = field(default=Supports(any_version=True, faults=True))
    measured: bool = field(default=True, compare=False, repr=False)
    """Whether the sign-off takes its code coverage, as it must unless others hold its logic."""
    mutated: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """If it differs from other designs in a few instances only, patterns for those."""

    def component(self) -> wiring.Component:
        """With the four streams that every bench drives."""
        core = self.core(self.parameters)
        return WithIdleSink(core) if self.sink == NOTHING else core

    def predictor(self) -> Predictor:
        if self.supports.tolerance_db:
            predictor = TOLERANT[self.model](self.parameters, self.sink, self.source, self.leeway)
            predictor.sink = self.sink.lanes(self.sink_format)
            return predictor
        return self.model(self.parameters, self.sink, self.source)

    def port_bits(self) -> dict[str, int]:
        """The width of each stream's data."""
        predictor = self.predictor()
        return {
            "descriptor": predictor.descriptor_bits,
            "sink": predictor.sink.bits,
            "source": predictor.source.bits,
            "status": predictor.status_bits,
        }

    def port_word(self, descriptor: int) -> int:
        """What the descriptor's stream carries for it."""
        return descriptor

    @property
    def sink_format(self) -> FixedPoint:
        fixed = self.parameters.fixed_point
        return replace(fixed, soft_width=self.supports.input_width or fixed.soft_width)

    @property
    def leeway(self) -> Leeway:
        """What its arithmetic may do under a tolerance. A wider one allows coarser rounding."""
        scale = self.sink_format.llr_scale
        if self.sink != SAMPLES:
            # Our scale leaves the narrowest soft values too few steps.
            scale = self.supports.llr_scale or max(scale, 1)
        return Leeway(scale, min(max(1, 0.5 / scale, 2 * (self.supports.tolerance_db or 0)), 2))

    @property
    def module(self) -> str:
        """The name of its exported Verilog."""
        return "harq" + re.sub("(?=[A-Z])", "_", self.core.__name__).lower()

    @property
    def groups(self) -> set[str]:
        return {group for suite in self.suites for group in suite.groups}

    @property
    def overlaps(self) -> bool:
        return self.overlapped is not None and self.parameters.overlap

    def most_clocks(self, fmt: Format, same_process: bool) -> int:
        """For a TTI that follows another, by the tighter of the bounds that apply."""
        waits = not self.overlaps or (self.has_buffer and same_process)
        return min(
            count(fmt) for count in (self.clocks, None if waits else self.overlapped) if count
        )

    @property
    def hang_clocks(self) -> int:
        """With work left, it never goes this long without moving a beat on some port."""
        rounds = -(-_LARGEST.code_blocks // self.parameters.engines)
        passes = 2 * MOST_ITERATIONS + 4
        decoding = self.decodes * rounds * passes * (longest_code_block(self.parameters) + 1000)
        return max(self.clocks(_LARGEST), _LEAST_PATIENCE) + decoding

    @property
    def is_controlled(self) -> bool:
        """Whether it finds each version from a scheme's signalling."""
        return self.model.descriptor_bits > DESCRIPTOR.size

    @property
    def is_hs_scch(self) -> bool:
        return issubclass(self.model, HsScchPredictor)

    @property
    def is_plain(self) -> bool:
        """Whether it takes the usual descriptor, as a user's design must."""
        return not (self.is_controlled or self.is_hs_scch)

    @property
    def has_buffer(self) -> bool:
        return issubclass(self.model, SoftBuffer)

    @property
    def has_codec(self) -> bool:
        return issubclass(self.model, ModemPredictor)

    @property
    def decodes(self) -> bool:
        return self.source == BYTES

    def allocations(self, sizes: Iterable[int]) -> list[Command]:
        """Partition its soft buffer, if it has one, from process 0 on."""
        return [Command(allocate_descriptor(*each)) for each in enumerate(sizes) if self.has_buffer]

    def reads(self, *processes: int) -> list[Command]:
        """What makes it give their blocks. Most cores have done so unasked."""
        return [Command(read_descriptor(n)) for n in processes if self.source == SOFT_TRIPLES]

    @property
    def space(self) -> Space:
        built = self.parameters
        max_tb_size = built.max_tb_size if self.model.checks_block else None
        room = min(built.capacity, _LARGEST.n_tti) if self.has_buffer else _LARGEST.n_tti
        return Space(built.channels, self.supports, max_tb_size, room)

    def holds(self, fmt: Format) -> bool:
        return fmt in self.space

    def kind_of(self, fmt: Format) -> Kind:
        if not self.model.checks_block:
            return Kind(fmt.channel, fmt.modulation, None, None)
        return Kind(fmt.channel, fmt.modulation, fmt.repeats, fmt.n_buffer < fmt.n_tti)

    def bands(self) -> Iterator[tuple[Scheme, int, Band]]:
        """Every band of its schemes, with its index among those of its modulation."""
        for scheme in self.parameters.schemes:
            for modulation in scheme.modulations:
                for index, band in enumerate(scheme.bands_of(modulation)):
                    yield scheme, index, band

    def output_lengths(self, commands: Iterable[Command]) -> list[int]:
        """The beats of each block to wait for, after these commands from reset on."""
        return self.predictor().output_lengths(commands)


@dataclass(frozen=True)
class Pair:
    """The cores of a sending and a receiving side in one top level."""

    name: str
    designs: tuple[Design, ...]

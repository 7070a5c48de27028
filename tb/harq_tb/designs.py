"""The designs under test: each core with its predictor and its build parameters."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from amaranth.lib import wiring

import harq_rtl as rtl
from harq_golden import Band, Channel, FixedPoint, Format, Scheme
from harq_golden.formats.format import MAX_TB_SIZE

from .kinds import Kind
from .prediction import control, receiving, sending
from .prediction.predictor import Predictor
from .space import Space, Supports
from .tops import ControllerAsCore, SideBySide
from .transactions import Command

_LONGEST_N_TTI = Format.hsdsch(MAX_TB_SIZE, "qpsk", 1).n_tti


@dataclass(frozen=True)
class Design:
    name: str
    core: Callable[[rtl.Parameters], wiring.Component]
    model: type[Predictor]
    parameters: rtl.Parameters = field(default_factory=rtl.Parameters)
    supports: Supports = field(default=Supports(any_version=True, faults=True))

    @property
    def has_buffer(self) -> bool:
        return issubclass(self.model, receiving.SoftBuffer)

    def predictor(self) -> Predictor:
        return self.model(self.parameters)

    @property
    def space(self) -> Space:
        built = self.parameters
        max_tb_size = built.max_tb_size if self.model.checks_block else None
        room = min(built.capacity, _LONGEST_N_TTI) if self.has_buffer else _LONGEST_N_TTI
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
        predictor = self.predictor()
        blocks = (predictor.answer(command).block for command in commands)
        return [len(block) // predictor.source.count for block in blocks if block is not None]

    def component(self) -> wiring.Component:
        return self.core(self.parameters)


RATE_MATCHER = Design("rate_matcher", rtl.RateMatcher, sending.RateMatcher)
SCRAMBLER = Design("scrambler", rtl.Scrambler, sending.Scrambler)
INTERLEAVER = Design("interleaver", rtl.Interleaver, sending.Interleaver)
MAPPER = Design("mapper", rtl.Mapper, sending.Mapper)
TRANSMITTER = Design("transmitter", rtl.Transmitter, sending.Transmitter)
DEMAPPER = Design("demapper", rtl.Demapper, receiving.Demapper)
DEINTERLEAVER = Design("deinterleaver", rtl.Deinterleaver, receiving.Deinterleaver)
DESCRAMBLER = Design("descrambler", rtl.Descrambler, receiving.Descrambler)
SOFT_BUFFER = Design("soft_buffer", rtl.SoftBuffer, receiving.SoftBuffer)
RECEIVER = Design("receiver", rtl.Receiver, receiving.Receiver)

# All that concerns a chain is away from its default: two H-Set 1 processes on a small FPGA.
_SMALL = rtl.Parameters(
    fixed_point=FixedPoint(iq_width=10, soft_width=6),
    channels=(Channel.HSDSCH,),
    max_tb_size=4664,
    capacity=19200,
    processes=2,
    single_port=True,
)
SMALL_TRANSMITTER = Design("small_transmitter", rtl.Transmitter, sending.Transmitter, _SMALL)
SMALL_SOFT_BUFFER = Design("small_soft_buffer", rtl.SoftBuffer, receiving.SoftBuffer, _SMALL)
SMALL_RECEIVER = Design("small_receiver", rtl.Receiver, receiving.Receiver, _SMALL)

CONTROLLER = Design("controller", ControllerAsCore, control.VersionController)
CONTROLLED_TRANSMITTER = Design(
    "controlled_transmitter", rtl.ControlledTransmitter, control.ControlledTransmitter
)
CONTROLLED_RECEIVER = Design(
    "controlled_receiver", rtl.ControlledReceiver, control.ControlledReceiver
)

CONTROL = (CONTROLLER, CONTROLLED_TRANSMITTER, CONTROLLED_RECEIVER)
STAGES = (SCRAMBLER, INTERLEAVER, MAPPER, DEMAPPER, DEINTERLEAVER, DESCRAMBLER)
RATE_MATCHING = (RATE_MATCHER, SOFT_BUFFER, TRANSMITTER, RECEIVER)
CORES = (*RATE_MATCHING, *STAGES)


@dataclass(frozen=True)
class Pair:
    """A transmitter and a receiver in one top level."""

    name: str
    designs: tuple[Design, Design]

    def component(self) -> wiring.Component:
        return SideBySide({design.name: design.component() for design in self.designs})

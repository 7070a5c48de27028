"""The designs under test: each core with its predictor and its build parameters."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from amaranth import Module
from amaranth.lib import wiring

import harq_rtl as rtl
from harq_golden import Channel, FixedPoint

from .prediction import receiving, sending
from .prediction.predictor import Predictor
from .transactions import Command


@dataclass(frozen=True)
class Design:
    name: str
    core: type[rtl.Core]
    model: type[Predictor]
    parameters: rtl.Parameters = field(default_factory=rtl.Parameters)

    @property
    def has_buffer(self) -> bool:
        return issubclass(self.model, receiving.SoftBuffer)

    def predictor(self) -> Predictor:
        return self.model(self.parameters)

    def count_outputs(self, commands: Iterable[Command]) -> int:
        """How many blocks to wait for, after these commands from reset on."""
        answers = map(self.predictor().answer, commands)
        return sum(answer.block is not None for answer in answers)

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

# Every parameter away from its default: two H-Set 1 processes on a small FPGA.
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

STAGES = (SCRAMBLER, INTERLEAVER, MAPPER, DEMAPPER, DEINTERLEAVER, DESCRAMBLER)
RATE_MATCHING = (RATE_MATCHER, SOFT_BUFFER, TRANSMITTER, RECEIVER)
CORES = (*RATE_MATCHING, *STAGES)


@dataclass(frozen=True)
class Pair:
    """A transmitter and a receiver in one top level, whose ports carry their names as prefixes."""

    name: str
    designs: tuple[Design, Design]

    def component(self) -> wiring.Component:
        return _SideBySide({design.name: design.component() for design in self.designs})


class _SideBySide(wiring.Component):
    def __init__(self, cores: dict[str, wiring.Component]) -> None:
        self._cores = cores
        super().__init__({name: wiring.Out(core.signature) for name, core in cores.items()})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        for name, core in self._cores.items():
            m.submodules[name] = core
            wiring.connect(m, wiring.flipped(getattr(self, name)), core)
        return m


LOOP = Pair("loop", (TRANSMITTER, RECEIVER))

"""The rules that all cores share."""

from collections.abc import Iterable, Iterator
from typing import ClassVar, NamedTuple

import numpy as np

from harq_golden.arrays import Integers
from harq_rtl import DESCRIPTOR, Parameters, Status

from ..transactions import STATUS_BITS, Command, Lanes
from .decoding import Decided, Transmission, decode_descriptor

_DESCRIPTOR_LANES = Lanes(DESCRIPTOR.size, 1, signed=False)


class Answer(NamedTuple):
    status: Status
    block: Integers | None = None
    sent: Transmission | None = None
    """The transmission that the command described, or that a read-out last held."""
    report: int = 0
    """The bits of the status port above the status itself."""
    decided: Decided | None = None


class Predictor:
    """The golden model of one core, from reset on."""

    stage: ClassVar[str]
    """The name of the output."""
    ports: ClassVar[tuple[str, str]]
    """What `sink` and `source` carry."""
    checks_block: ClassVar[bool] = False
    """Whether the block size and N_IR must be legal."""
    descriptor_bits: ClassVar[int] = DESCRIPTOR.size
    status_bits: ClassVar[int] = STATUS_BITS

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self.fixed_point = fixed_point = parameters.fixed_point
        lanes = {
            "bits": Lanes(1, 1, signed=False),
            "coded triples": Lanes(3, 1, signed=False),
            "descriptors": _DESCRIPTOR_LANES,
            "samples": Lanes(2, fixed_point.iq_width),
            "soft values": Lanes(1, fixed_point.soft_width),
            "soft triples": Lanes(3, fixed_point.soft_width),
        }
        self.sink, self.source = (lanes[port] for port in self.ports)

    def takes_block(self, descriptor: int) -> bool:
        return True

    def commands(self, descriptors: Iterable[int], blocks: Iterable[Integers]) -> Iterator[Command]:
        """Pair up what the two input ports carried."""
        remaining = iter(blocks)
        for word in descriptors:
            yield Command(word, next(remaining, None) if self.takes_block(word) else None)

    def decode(self, descriptor: int) -> Transmission | None:
        return decode_descriptor(descriptor, self.parameters, block=self.checks_block)

    def answer(self, command: Command) -> Answer:
        sent = self.decode(command.descriptor)
        if sent is None or not self.accepts(sent):
            return Answer(Status.ILLEGAL)
        assert command.block is not None
        surplus = len(command.block) - self.beats(sent) * self.sink.count
        status = Status.LONG if surplus > 0 else Status.SHORT if surplus < 0 else Status.OK
        received = command.block[: self.beats(sent) * self.sink.count]
        return Answer(status, self.output(sent, received, status), sent)

    def accepts(self, sent: Transmission) -> bool:
        return True

    def beats(self, sent: Transmission) -> int:
        """The right length of the input."""
        return sent.fmt.n_data

    def output(self, sent: Transmission, block: Integers, status: Status) -> Integers | None:
        """`block` has been cut to length, and is short if the status says so."""
        raise NotImplementedError


def padded(values: Integers, length: int) -> Integers:
    return np.pad(values, (0, length - len(values)))

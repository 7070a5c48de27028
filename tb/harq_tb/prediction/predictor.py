"""The rules that all cores share."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import ClassVar, NamedTuple

import numpy as np
from amaranth.lib import data

from harq_golden.arrays import Integers
from harq_rtl import DESCRIPTOR, Cause, Parameters, Status
from harq_rtl.descriptors import pack, unpack
from harq_rtl.status import CAUSE_BITS

from ..beats import SAMPLES, Beats
from ..transactions import STATUS_BITS, Command
from .decoding import Decided, Described, decode_descriptor
from .refusal import RefusalError


class Answer(NamedTuple):
    status: Status
    block: Integers | None = None
    sent: Described | None = None
    """The transmission that the command described, or that a read-out last held."""
    report: int = 0
    """The bits of the status port above the status itself."""
    decided: Decided | None = None


class Predictor:
    """The golden model of one core, from reset on."""

    stage: ClassVar[str]
    """The name of the output."""
    checks_block: ClassVar[bool] = False
    """Whether the block size and N_IR must be legal."""
    descriptor_bits: ClassVar[int] = DESCRIPTOR.size
    free_fields: ClassVar[tuple[str, ...]] = ()
    """Those of the status in which a design may report what it likes."""

    subject = "RTL"
    """What a mismatch calls the design."""

    def __init__(self, parameters: Parameters, sink: Beats, source: Beats) -> None:
        self.parameters, self.fixed_point = parameters, parameters.fixed_point
        self.sink, self.source = sink.lanes(self.fixed_point), source.lanes(self.fixed_point)
        if parameters.weights and sink == SAMPLES:
            self.sink = replace(self.sink, count=sink.values + 1, weighted=True)
        self._length = sink.length
        self._report = _layout(*self.report_fields().items())
        self.status_bits = STATUS_BITS + self._report.size

    def report_fields(self) -> dict[str, int]:
        """The widths of what the status port has above the status itself, lowest first."""
        return {"cause": CAUSE_BITS} if self.parameters.cause else {}

    def report(self, **fields: int) -> int:
        """Those that the port lacks are left out."""
        return pack(self._report, **{n: fields[n] for n, _ in self._report if n in fields})

    def reported(self, report: int) -> dict[str, int]:
        return unpack(report, self._report)

    def compared(self, report: int) -> dict[str, int]:
        return {n: value for n, value in self.reported(report).items() if n not in self.free_fields}

    def difference(self, got: Integers, answer: Answer) -> str | None:
        """What is wrong with the values of an output, as far as it and the answer both go."""
        assert answer.block is not None
        wrong = np.flatnonzero(got != answer.block)
        if not len(wrong):
            return None
        first = wrong[0]
        return (
            f"first wrong position {first}: {self.subject} {got[first]},"
            f" golden {answer.block[first]}; {len(wrong)} of {len(got)} differ"
        )

    def takes_block(self, descriptor: int) -> bool:
        return True

    def commands(self, descriptors: Iterable[int], blocks: Iterable[Integers]) -> Iterator[Command]:
        """Pair up what the two input ports carried."""
        remaining = iter(blocks)
        for word in descriptors:
            yield Command(word, next(remaining, None) if self.takes_block(word) else None)

    def decode(self, descriptor: int) -> Described | None:
        """None if it is illegal in any state."""
        with suppress(RefusalError):
            return self.described(descriptor)
        return None

    def described(self, descriptor: int) -> Described:
        return decode_descriptor(descriptor, self.parameters, block=self.checks_block)

    def answer(self, command: Command) -> Answer:
        try:
            return self.carry_out(command)
        except RefusalError as refusal:
            return self.refused(refusal.cause)

    def output_lengths(self, commands: Iterable[Command]) -> list[int]:
        blocks = (self.answer(command).block for command in commands)
        return [len(block) // self.source.count for block in blocks if block is not None]

    def refused(self, cause: Cause) -> Answer:
        return Answer(Status.ILLEGAL, report=self.report(cause=cause))

    def carry_out(self, command: Command) -> Answer:
        sent = self.described(command.descriptor)
        self.admit(sent)
        assert command.block is not None
        surplus = len(command.block) - self.beats(sent) * self.sink.count
        status = Status.LONG if surplus > 0 else Status.SHORT if surplus < 0 else Status.OK
        received = command.block[: self.beats(sent) * self.sink.count]
        return Answer(status, self.output(sent, received, status), sent)

    def admit(self, sent: Described) -> None:
        """Whatever else this core requires."""

    def beats(self, sent: Described) -> int:
        """The right length of the input."""
        return self._length(sent.fmt)

    def output(self, sent: Described, block: Integers, status: Status) -> Integers | None:
        """`block` has been cut to length, and is short if the status says so."""
        raise NotImplementedError


@cache
def _layout(*widths: tuple[str, int]) -> data.StructLayout:
    return data.StructLayout(dict(widths))


def padded(values: Integers, length: int) -> Integers:
    return np.pad(values, (0, length - len(values)))

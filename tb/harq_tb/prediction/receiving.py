"""Predictors of the receiving cores."""

from dataclasses import dataclass

import numpy as np

from harq_golden import Channel, stages
from harq_golden.arrays import Integers
from harq_golden.receiver import block_of
from harq_rtl import Op, Parameters, Status
from harq_rtl.descriptors import unpack

from ..transactions import Command
from .decoding import Transmission
from .predictor import Answer, Predictor, padded


class Demapper(Predictor):
    stage = "demapped"
    ports = "samples", "soft values"

    def accepts(self, sent: Transmission) -> bool:
        return sent.gain > 0

    def beats(self, sent: Transmission) -> int:
        return sent.fmt.n_data if sent.soft_input else sent.fmt.symbols

    def output(self, sent: Transmission, block: Integers, status: Status) -> Integers:
        samples = block.reshape(-1, 2)
        if sent.soft_input:
            soft = self.fixed_point.weigh(samples[:, 0], sent.gain)
        else:
            soft = self.fixed_point.demap(samples, sent.fmt.modulation, sent.gain)
        return stages.undo_rearrangement(padded(soft, sent.fmt.n_data), sent.fmt, sent.version)


class Deinterleaver(Predictor):
    stage = "deinterleaved"
    ports = "soft values", "soft values"

    def output(self, sent: Transmission, block: Integers, status: Status) -> Integers:
        return stages.deinterleave(padded(block, sent.fmt.n_data), sent.fmt)


class Descrambler(Predictor):
    stage = "descrambled"
    ports = "soft values", "soft values"

    def output(self, sent: Transmission, block: Integers, status: Status) -> Integers:
        soft = padded(block, sent.fmt.n_data)
        if sent.fmt.channel is not Channel.TDD:
            return soft
        return np.minimum(stages.descramble_soft(soft), self.fixed_point.soft_limit)


@dataclass
class Partition:
    """One process's share of the soft buffer."""

    size: int
    latest: Transmission | None = None
    values: Integers | None = None

    def continues(self, sent: Transmission) -> bool:
        """Whether `sent` is of the block that is held."""
        return self.latest is not None and block_of(self.latest.fmt) == block_of(sent.fmt)


class SoftBuffer(Predictor):
    stage = "soft buffer"
    ports = "soft values", "soft triples"
    checks_block = True

    def __init__(self, parameters: Parameters) -> None:
        super().__init__(parameters)
        self.partitions: list[Partition] = []

    def takes_block(self, descriptor: int) -> bool:
        return unpack(descriptor)["op"] == Op.COMBINE

    def answer(self, command: Command) -> Answer:
        fields = unpack(command.descriptor)
        if fields["op"] == Op.ALLOCATE:
            return self._allocate(fields["process"], fields["n_ir"])
        if fields["op"] == Op.READ:
            return self._read(fields["process"])
        if fields["op"] == Op.COMBINE:
            return super().answer(command)
        return Answer(Status.ILLEGAL)

    def accepts(self, sent: Transmission) -> bool:
        exists = sent.process < len(self.partitions)
        return exists and sent.fmt.n_buffer <= self.partitions[sent.process].size

    def output(self, sent: Transmission, block: Integers, status: Status) -> None:
        partition = self.partitions[sent.process]
        stored = partition.values
        if stored is None or sent.new_data or not partition.continues(sent):
            stored = np.zeros(sent.fmt.n_buffer, np.int64)
        collected, limit = self.collected(sent, block, status), self.fixed_point.soft_limit
        partition.values = stages.soft_combine(stored, collected, sent.fmt, sent.version, limit)
        partition.latest = sent

    def collected(self, sent: Transmission, block: Integers, status: Status) -> Integers:
        return padded(block, sent.fmt.n_data)

    def _allocate(self, process: int, size: int) -> Answer:
        earlier = self.partitions[:process]
        room = self.parameters.capacity - sum(partition.size for partition in earlier)
        if not (len(earlier) == process < self.parameters.processes and 0 < size <= room):
            return Answer(Status.ILLEGAL)
        self.partitions = [*earlier, Partition(size)]
        return Answer(Status.OK)

    def _read(self, process: int) -> Answer:
        held = self.partitions[process] if process < len(self.partitions) else Partition(0)
        if held.latest is None or held.values is None:
            return Answer(Status.ILLEGAL)
        soft = stages.first_rate_dematch(held.values, held.latest.fmt)
        return Answer(Status.OK, soft, held.latest)


class Receiver(SoftBuffer):
    ports = "samples", "soft triples"

    def accepts(self, sent: Transmission) -> bool:
        return sent.gain > 0 and super().accepts(sent)

    def beats(self, sent: Transmission) -> int:
        return Demapper(self.parameters).beats(sent)

    def collected(self, sent: Transmission, block: Integers, status: Status) -> Integers:
        for stage in (Demapper, Deinterleaver, Descrambler):
            block = stage(self.parameters).output(sent, block, status)
        return block

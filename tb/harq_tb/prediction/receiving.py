"""Predictors of the receiving cores."""

from dataclasses import dataclass

import numpy as np

from harq_golden import Channel, stages
from harq_golden.arrays import Integers
from harq_golden.receiver import block_of
from harq_rtl import Cause, Op, Status
from harq_rtl.descriptors import unpack

from ..transactions import Command
from .decoding import Described
from .predictor import Answer, Predictor, padded
from .refusal import RefusalError, require


class Demapper(Predictor):
    stage = "demapped"

    def admit(self, sent: Described) -> None:
        require(sent.gain, Cause.GAIN)

    def beats(self, sent: Described) -> int:
        return sent.fmt.n_data if sent.soft_input else super().beats(sent)

    def output(self, sent: Described, block: Integers, status: Status) -> Integers | None:
        return self.demapped(sent, block)

    def demapped(self, sent: Described, block: Integers) -> Integers:
        beats = block.reshape(-1, self.sink.count)
        samples, weights = beats[:, :2], beats[:, 2] if self.sink.weighted else None
        if sent.soft_input:
            soft = self.fixed_point.weigh(samples[:, 0], sent.gain, weights)
        else:
            soft = self.fixed_point.demap(samples, sent.fmt.modulation, sent.gain, weights)
        return stages.undo_rearrangement(padded(soft, sent.fmt.n_data), sent.fmt, sent.version)


class Deinterleaver(Predictor):
    stage = "deinterleaved"

    def output(self, sent: Described, block: Integers, status: Status) -> Integers:
        return stages.deinterleave(padded(block, sent.fmt.n_data), sent.fmt)


class Descrambler(Predictor):
    stage = "descrambled"

    def output(self, sent: Described, block: Integers, status: Status) -> Integers:
        return _descrambled(sent, padded(block, sent.fmt.n_data), self.fixed_point.soft_limit)


def _descrambled(sent: Described, soft: Integers, limit: int) -> Integers:
    is_scrambled = sent.fmt.channel is Channel.TDD
    return np.minimum(stages.descramble_soft(soft), limit) if is_scrambled else soft


@dataclass
class Partition:
    """One process's share of the soft buffer."""

    size: int
    latest: Described | None = None
    values: Integers | None = None
    taken: tuple[tuple[Described, Integers], ...] = ()
    """What has been added up since the flush, in collected order."""
    passed: bool = False
    """Whether a modem has delivered its block."""

    def continues(self, sent: Described) -> bool:
        """Whether `sent` is of the block that is held."""
        return self.latest is not None and block_of(self.latest.fmt) == block_of(sent.fmt)


class SoftBuffer(Predictor):
    stage = "soft buffer"
    checks_block = True

    partitions: tuple[Partition, ...] = ()

    def takes_block(self, descriptor: int) -> bool:
        return unpack(descriptor)["op"] == Op.COMBINE

    def carry_out(self, command: Command) -> Answer:
        fields = unpack(command.descriptor)
        if fields["op"] == Op.ALLOCATE:
            return self._allocate(fields["process"], fields["n_ir"])
        if fields["op"] == Op.READ:
            return self._read(fields["process"])
        require(fields["op"] == Op.COMBINE, Cause.OP)
        return super().carry_out(command)

    def admit(self, sent: Described) -> None:
        super().admit(sent)
        require(sent.process < len(self.partitions), Cause.UNALLOCATED)
        require(sent.fmt.n_buffer <= self.partitions[sent.process].size, Cause.PARTITION)

    def output(self, sent: Described, block: Integers, status: Status) -> None:
        partition = self.partitions[sent.process]
        stored = partition.values
        if stored is None or sent.new_data or not partition.continues(sent):
            stored, partition.passed = np.zeros(sent.fmt.n_buffer, np.int64), False
            partition.taken = ()
        collected = self.collected(sent, block)
        partition.values, partition.latest = self.combined(stored, sent, collected), sent
        partition.taken += ((sent, collected),)

    def combined(self, stored: Integers, sent: Described, collected: Integers) -> Integers:
        limit = self.fixed_point.soft_limit
        return stages.soft_combine(stored, collected, sent.fmt, sent.version, limit)

    def collected(self, sent: Described, block: Integers) -> Integers:
        return padded(block, sent.fmt.n_data)

    def _allocate(self, process: int, size: int) -> Answer:
        earlier = self.partitions[:process]
        room = self.parameters.capacity - sum(partition.size for partition in earlier)
        require(len(earlier) == process < self.parameters.processes, Cause.PROCESS)
        require(0 < size <= room, Cause.CAPACITY)
        self.partitions = (*earlier, Partition(size))
        return Answer(Status.OK)

    def _read(self, process: int) -> Answer:
        require(process < len(self.partitions), Cause.UNALLOCATED)
        held = self.partitions[process]
        if held.latest is None or held.values is None:
            raise RefusalError(Cause.EMPTY)
        soft = stages.first_rate_dematch(held.values, held.latest.fmt)
        return Answer(Status.OK, soft, held.latest)


class Receiver(SoftBuffer, Demapper):
    def collected(self, sent: Described, block: Integers) -> Integers:
        soft = stages.deinterleave(self.demapped(sent, block), sent.fmt)
        return _descrambled(sent, soft, self.fixed_point.soft_limit)

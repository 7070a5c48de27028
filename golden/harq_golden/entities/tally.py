"""What became of a link's blocks, counted by an observer who sees both ends."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Bits
from .receiver import Reception
from .transmitter import Transmission


@dataclass
class Counts:
    delivered: int = 0
    """Blocks that some receiver delivered intact."""
    lost: int = 0
    """Blocks that none did, whether the transmitter gave up or heard an ACK."""
    duplicated: int = 0
    """Deliveries of a block that the same receiver had delivered before."""
    wrong: int = 0
    """Deliveries of anything but the block being sent."""
    corrupted: int = 0
    """Soft buffers that mixed two blocks or took the wrong version, once for each flush."""
    attempts: int = 0
    frames: int = 0


@dataclass
class Outcome:
    """What became of one block."""

    index: int
    """Its place among the blocks begun, from 0."""
    attempts: int = 0
    delivered_at: int = 0
    """The attempt, counted from 1, that first delivered it intact, or 0 if none did."""
    wrong: int = 0
    corrupted: int = 0


@dataclass(eq=False)
class _TalliedBlock:
    payload: Bits
    outcome: Outcome
    delivered_by: set[int] = field(default_factory=set)


class Tally:
    def __init__(self) -> None:
        self.counts = Counts()
        self._blocks: dict[int, _TalliedBlock] = {}
        # By receiver and process: the block in that soft buffer, or None once it is corrupted.
        self._buffers: dict[tuple[int, int], _TalliedBlock | None] = {}

    def begin(self, process: int, payload: Bits) -> None:
        index = self.counts.delivered + self.counts.lost + len(self._blocks)
        self._blocks[process] = _TalliedBlock(payload, Outcome(index))

    def attempt(self, process: int) -> None:
        self.counts.attempts += 1
        self._blocks[process].outcome.attempts += 1

    def record(self, sent: Transmission, receiver: int, reception: Reception) -> None:
        if reception.duplicate:
            return
        block, decision = self._blocks[sent.process], reception.decision
        buffer = receiver, decision.process
        held = block if decision.new_data else self._buffers[buffer]
        sound = held is block and decision.version == sent.version
        self._buffers[buffer] = block if sound else None
        if held is not None and not sound:
            self.counts.corrupted += 1
            block.outcome.corrupted += 1
        if reception.payload is None:
            return
        if np.array_equal(reception.payload, block.payload):
            self.counts.duplicated += receiver in block.delivered_by
            block.delivered_by.add(receiver)
            block.outcome.delivered_at = block.outcome.delivered_at or block.outcome.attempts
        else:
            self.counts.wrong += 1
            block.outcome.wrong += 1

    def end(self, process: int) -> Outcome:
        outcome = self._blocks.pop(process).outcome
        if outcome.delivered_at:
            self.counts.delivered += 1
        else:
            self.counts.lost += 1
        return outcome

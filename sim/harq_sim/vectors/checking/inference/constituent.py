"""A constituent encoder with any taps."""

from functools import cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from harq_golden.arrays import Bits
from harq_golden.coding.trellis import STATES
from harq_golden.coding.turbo_encoder import FEEDBACK, FORWARD, MEMORY


class Constituent(NamedTuple):
    feedback: tuple[int, ...] = FEEDBACK
    forward: tuple[int, ...] = FORWARD
    start: int = 0
    """The register, with its first stage as the lowest bit."""

    def encode(self, bits: Bits) -> tuple[Bits, Bits]:
        """The parity, and the tail as x z x z x z."""
        fed, sent, following = _tables(self.feedback, self.forward)
        words = list(accumulate(bits.tolist(), lambda w, x: following[w][x], initial=self.start))
        closing = [(words[-1] << n) % (2 * STATES) for n in range(1, MEMORY + 1)]
        tail = np.stack([fed[closing], sent[closing]], axis=-1).ravel()
        return sent[np.frombuffer(bytes(words), np.uint8)[1:]], tail


@cache
def _tables(
    feedback: tuple[int, ...], forward: tuple[int, ...]
) -> tuple[Bits, Bits, list[list[int]]]:
    """By word, which is the register with the bit that enters it below: x, z and the next word."""
    words = np.arange(2 * STATES, dtype=np.uint8)
    fed, sent = (sum((words >> n for n in taps), 0 * words) % 2 for taps in (feedback, forward))
    shifted = 2 * words % (2 * STATES)
    return fed, sent, np.stack([shifted + (fed[shifted] ^ x) for x in (0, 1)], axis=-1).tolist()


def polynomial(delays: tuple[int, ...]) -> str:
    return " + ".join(("1", "D", "D^2", "D^3")[delay] for delay in delays) or "0"

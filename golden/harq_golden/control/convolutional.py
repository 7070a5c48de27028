"""The convolutional codes of TS 25.212 §4.2.3.1, their puncturing, and a Viterbi decoder."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bits, Indices, Soft, joined, read_only
from .tables import MEMORY, RATE_THIRD

STATES = 1 << MEMORY
SOFT_BITS = 20
"""Whole numbers below 2^20 are decoded exactly."""
UNREACHED = -(1 << 30)
_WORDS_AT_ONCE = 256
"""The numpy decoder keeps 9 kB of decisions for each."""

Wholes = NDArray[np.int32]
Viterbi = Callable[[Wholes, Wholes, NDArray[np.bool_]], Bits]


@dataclass(frozen=True)
class PuncturedCode:
    """`length` bits and a tail of zeros, coded, less the places in `punctured`."""

    length: int
    punctured: tuple[int, ...]
    generators: tuple[int, ...] = RATE_THIRD

    @property
    def steps(self) -> int:
        return self.length + MEMORY

    @property
    def kept(self) -> Indices:
        return np.delete(np.arange(self.steps * len(self.generators)), self.punctured)

    def encode(self, bits: Bits) -> Bits:
        coded = np.zeros((*bits.shape[:-1], self.steps, len(self.generators)), np.uint8)
        for output, generator in enumerate(self.generators):
            for delay in range(MEMORY + 1):
                if generator >> (MEMORY - delay) & 1:
                    coded[..., delay : delay + self.length, output] ^= bits
        return joined(coded)[..., self.kept]

    def decode(self, llrs: Soft, decoder: Viterbi, zeros: Sequence[int] = ()) -> Bits:
        """The likeliest bits, among those that are 0 at the places in `zeros`."""
        words = _whole(llrs.reshape(-1, llrs.shape[-1]))
        soft = np.zeros((len(words), self.steps, len(self.generators)), np.int32)
        joined(soft)[:, self.kept] = words
        is_zero = np.isin(np.arange(self.steps), zeros)
        parts = np.array_split(soft, len(soft) // _WORDS_AT_ONCE + 1)
        bits = np.concatenate([decoder(part, _signs(self.generators), is_zero) for part in parts])
        return bits[:, : self.length].reshape(*llrs.shape[:-1], self.length)


def viterbi(soft: Wholes, signs: Wholes, is_zero: NDArray[np.bool_]) -> Bits:
    """(words, steps, outputs) to (words, steps): the best path from state 0 to state 0.

    Where two paths meet with equal metrics, the one whose oldest bit is 0 survives. So of
    equally likely words the least wins, read with its *last* bit highest.
    """
    words, steps, _ = soft.shape
    # A state has its newest bit lowest, and a branch is a state below the bit that it forgets.
    metrics = np.full((words, STATES), UNREACHED, np.int32)
    metrics[:, 0] = 0
    forgotten = np.empty((steps, words, STATES), np.bool_)
    for step in range(steps):
        zero, one = np.hsplit(metrics.repeat(2, axis=1) + soft[:, step] @ signs, 2)
        forgotten[step] = one > zero
        metrics = np.maximum(zero, one)
        if is_zero[step]:
            metrics[:, 1::2] = UNREACHED
    bits, state = np.empty((words, steps), np.uint8), np.zeros(words, np.intp)
    for step in reversed(range(steps)):
        bits[:, step] = state & 1
        state = (state + STATES * forgotten[step, np.arange(words), state]) >> 1
    return bits


@cache
def _signs(generators: tuple[int, ...]) -> Wholes:
    """(outputs, branches): +1 where a branch sends 0, and −1 where it sends 1."""
    taps = np.array(generators)[:, None] >> np.arange(MEMORY, -1, -1) & 1
    inputs = np.arange(2 * STATES) >> np.arange(MEMORY + 1)[:, None] & 1
    return read_only((1 - 2 * (taps @ inputs % 2)).astype(np.int32))


def _whole(llrs: Soft) -> Wholes:
    """Each word times the power of two that fills SOFT_BITS, which keeps whole numbers' ties."""
    reals = llrs.astype(np.float64, copy=False)
    _, exponent = np.frexp(np.abs(reals).max(axis=-1, keepdims=True))
    whole: Wholes = np.rint(np.ldexp(reals, SOFT_BITS - exponent)).astype(np.int32)
    return whole

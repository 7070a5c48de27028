"""Random numbers that belong to a frame, whichever batch or worker simulates it.

Each is SplitMix64 (Steele, Lea and Flood, 2014) at a counter, in a stream that the seed, the
purpose and the frame's index select. So any frames can be drawn alone, at full vector speed.
"""

import hashlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from harq_golden.arrays import Bits, Indices
from harq_golden.fast.compiling import compiled, inlined

Floats = NDArray[np.float32]
_Words = NDArray[np.uint64]

_STEP = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False)
class Draws:
    """The same `purpose` gives a frame the same numbers again, and another one fresh numbers."""

    seed: int
    frames: Indices
    receiver: int = 0

    def bits(self, purpose: str, count: int) -> Bits:
        """(count, frames) fair bits."""
        return _bits(self._streams(purpose), count)

    def uniform(self, purpose: str, count: int) -> Floats:
        """(2, count, frames) numbers above 0 and at most 1."""
        return _uniform(self._streams(purpose), count)

    def normal(self, purpose: str, count: int) -> Floats:
        """(2, count, frames): I and Q of complex Gaussian numbers, of variance 1 together."""
        pairs = self.uniform(purpose, count)
        radius = np.log(pairs[0])
        np.sqrt(np.negative(radius, out=radius), out=radius)
        pairs[1] *= np.float32(2 * np.pi)
        np.cos(pairs[1], out=pairs[0])
        np.sin(pairs[1], out=pairs[1])
        pairs *= radius
        return pairs

    def _streams(self, purpose: str) -> _Words:
        name = f"{self.seed} {self.receiver} {purpose}".encode()
        key = np.frombuffer(hashlib.blake2b(name, digest_size=8).digest(), "<u8")[0]
        return _streams(key, self.frames.astype(np.uint64))


@inlined
def split_mix(stream: np.uint64, counter: int) -> np.uint64:
    z = stream + np.uint64(counter + 1) * _STEP
    z = (z ^ z >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return z ^ z >> np.uint64(31)


@compiled
def _streams(key: np.uint64, frames: _Words) -> _Words:
    return np.array([split_mix(key + frame * _STEP, 0) for frame in frames], np.uint64)


@compiled
def _bits(streams: _Words, count: int) -> Bits:
    bits = np.empty((count, len(streams)), np.uint8)
    for row in range(count):
        for frame in range(len(streams)):
            bits[row, frame] = split_mix(streams[frame], row) >> np.uint64(63)
    return bits


@compiled
def _uniform(streams: _Words, count: int) -> Floats:
    pairs = np.empty((2, count, len(streams)), np.float32)
    for row in range(count):
        first, second = pairs[0, row], pairs[1, row]
        for frame in range(len(streams)):
            word = split_mix(streams[frame], row)
            first[frame] = _fraction(word >> np.uint64(32))
            second[frame] = _fraction(word)
    return pairs


@inlined
def _fraction(word: np.uint64) -> np.float32:
    return (np.float32(np.uint32(word)) + np.float32(0.5)) * np.float32(2.0**-32)

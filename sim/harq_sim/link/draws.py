"""Random numbers that belong to a frame, whichever batch or worker simulates it.

Each is SplitMix64 (Steele, Lea and Flood, 2014) at a counter, in a stream that the seed, the
purpose and the frame's index select. So any frames can be drawn alone, at full vector speed.
"""

import hashlib
from dataclasses import dataclass
from math import factorial, log, pi

import numpy as np
from numpy.typing import NDArray

from harq_golden.arrays import Bits, Indices
from harq_golden.fast.compiling import compiled, inlined

from .frame_vectors import FRAMES, Vector, converted, every, load, sqrt, store, viewed

Floats = NDArray[np.float32]
Streams = NDArray[np.uint64]

_STEP = np.uint64(0x9E3779B97F4A7C15)
_TILE_VALUES = 2048
_MANTISSA_BITS = 23
_ROOT_OF_A_HALF = np.float32(0.5**0.5).view(np.int32)
# Taylor series in x², highest power first, as far as float32 tells a difference.
_ATANH_OVER_X = tuple(1 / n for n in range(7, 0, -2))
_SINE_OVER_X = tuple((-1) ** (n // 2) / factorial(n) for n in range(11, 0, -2))
_COSINE = tuple((-1) ** (n // 2) / factorial(n) for n in range(12, -1, -2))


@dataclass(frozen=True, eq=False)
class Draws:
    """The same `purpose` gives a frame the same numbers again, and another one fresh numbers."""

    seed: int
    frames: Indices
    receiver: int = 0

    def bits(self, purpose: str, count: int) -> Bits:
        """(count, frames) fair bits."""
        return _bits(self.streams(purpose), count)

    def uniform(self, purpose: str, count: int) -> Floats:
        """(2, count, frames) numbers above 0 and at most 1."""
        return _uniform(self.streams(purpose), count)

    def normal(self, purpose: str, count: int) -> Floats:
        """(2, count, frames): I and Q of complex Gaussian numbers, of variance 1 together."""
        return normal(self.streams(purpose), count)

    def streams(self, purpose: str) -> Streams:
        name = f"{self.seed} {self.receiver} {purpose}".encode()
        key = np.frombuffer(hashlib.blake2b(name, digest_size=8).digest(), "<u8")[0]
        return _streams(key, self.frames.astype(np.uint64))


@inlined
def split_mix(streams: Vector, counter: int) -> Vector:
    z = streams + np.uint64(counter + 1) * _STEP
    z = (z ^ z >> 30) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> 27) * np.uint64(0x94D049BB133111EB)
    return z ^ z >> 31


@inlined
def tile_rows(frames: int) -> int:
    """So many rows of I and Q stay in the nearest cache."""
    return max(_TILE_VALUES // max(frames, 1), 1)


@compiled
def fill_normal(streams: Streams, counter: int, i: Floats, q: Floats) -> None:
    """A tile of `normal`, from its row `counter` on, by Box and Muller's method.

    A word's highest 32 and lowest 8 bits give the radius, which reaches 7.5 deviations of I or Q.
    The 24 between them give the angle. No library is called, so every CPU gives the same bits.
    """
    # In several passes, since one long chain of dependent steps would leave the vector unit idle.
    for first in range(0, len(streams), FRAMES):
        own = load(streams, 0, first)
        for row in range(len(i)):
            words = split_mix(own, counter + row)
            high, low = converted(words >> 32, np.uint32), converted(words, np.uint32)
            finer = (converted(viewed(low & 255, np.int32), np.float32) + 0.5) * 2.0**-8
            store(i, row, first, (converted(high, np.float32) + finer) * 2.0**-32)
            store(q, row, first, viewed(low, np.float32))
    radii, angles = i.reshape(-1), q.reshape(-1)
    for n in range(0, len(radii), FRAMES):
        store(radii, 0, n, _negative_log(load(radii, 0, n)))
    for n in range(0, len(radii), FRAMES):
        radius, angle = sqrt(load(radii, 0, n)), viewed(load(angles, 0, n), np.uint32)
        # An angle in the left half-plane is turned by π, and its radius negated.
        radius = viewed(viewed(radius, np.uint32) ^ (angle + 2**30) & 2**31, np.float32)
        x = (converted(viewed(angle << 1, np.int32) >> 9, np.float32) + 0.5) * (2 * pi / 2**24)
        store(radii, 0, n, radius * _series(_COSINE, x * x))
        store(angles, 0, n, radius * x * _series(_SINE_OVER_X, x * x))


@inlined
def _negative_log(floats: Vector) -> Vector:
    bits = viewed(floats, np.int32)
    exponent = bits - _ROOT_OF_A_HALF >> _MANTISSA_BITS
    near_one = viewed(bits - (exponent << _MANTISSA_BITS), np.float32)
    x = (1 - near_one) / (1 + near_one)
    return (x + x) * _series(_ATANH_OVER_X, x * x) - converted(exponent, np.float32) * log(2)


@inlined
def _series(coefficients: tuple[float, ...], x: Vector) -> Vector:
    total = every(np.float32(coefficients[0]))
    for n in range(1, len(coefficients)):
        total = total * x + coefficients[n]
    return total


@compiled
def _streams(key: np.uint64, frames: NDArray[np.uint64]) -> Streams:
    streams = np.empty(len(frames), np.uint64)
    for first in range(0, len(frames), FRAMES):
        store(streams, 0, first, split_mix(load(frames, 0, first) * _STEP + key, 0))
    return streams


@compiled
def _bits(streams: Streams, count: int) -> Bits:
    bits = np.empty((count, len(streams)), np.uint8)
    for first in range(0, len(streams), FRAMES):
        own = load(streams, 0, first)
        for row in range(count):
            store(bits, row, first, converted(split_mix(own, row) >> 63, np.uint8))
    return bits


@compiled
def _uniform(streams: Streams, count: int) -> Floats:
    pairs = np.empty((2, count, len(streams)), np.float32)
    for row in range(count):
        for first in range(0, len(streams), FRAMES):
            words = split_mix(load(streams, 0, first), row)
            for part in range(2):
                half = converted(converted(words >> 32 * (1 - part), np.uint32), np.float32)
                store(pairs, part * count + row, first, (half + 0.5) * 2.0**-32)
    return pairs


@compiled
def normal(streams: Streams, count: int) -> Floats:
    pairs = np.empty((2, count, len(streams)), np.float32)
    rows = tile_rows(len(streams))
    for row in range(0, count, rows):
        fill_normal(streams, row, pairs[0, row : row + rows], pairs[1, row : row + rows])
    return pairs

"""The golden model's transmit chain, compiled for a batch of frames."""

from functools import cache, lru_cache

import numpy as np

from harq_golden import Format, Modulation, Version
from harq_golden.arrays import Bits, Indices
from harq_golden.coding.crc import CRC_POWERS
from harq_golden.coding.scrambling import scramble_block
from harq_golden.coding.turbo_encoder import MEMORY
from harq_golden.fast.compiling import compiled, inlined
from harq_golden.formats.format import CRC_BITS, TAIL_TRIPLES
from harq_golden.stages import turbo_interleaver

from .. import frame_vectors as vectors
from ..draws import Floats
from ..frame_vectors import FRAMES, Vector
from .position_maps import Route, levels

Points = tuple[np.float32, ...]
"""A number for each label of an axis. Compiled code knows a tuple's length, and unrolls by it."""
_State = tuple[Vector, Vector, Vector]
"""Of an encoder, the newest bit first."""

_GENERATOR = sum(1 << power for power in CRC_POWERS)


def encode(payload: Bits, fmt: Format) -> Bits:
    """(tb_size, frames) to (N_TTI, frames)."""
    k, frames = fmt.code_block_size, payload.shape[1]
    blocks = np.zeros((fmt.code_blocks * k, frames), np.uint8)
    _attach_crc_and_scramble(payload, _scrambler(fmt), blocks[fmt.fillers :])
    coded = np.empty((fmt.n_tti, frames), np.uint8)
    _turbo_encode(blocks, turbo_interleaver(k), coded)
    return coded


def modulate(coded: Bits, fmt: Format, version: Version, route: Route) -> Floats:
    """(N_TTI, frames) to (2, symbols, frames): I and Q, of mean energy 1."""
    sent = np.empty((2, fmt.symbols, coded.shape[1]), np.float32)
    sent[fmt.modulation.axes :] = 0
    points = amplitudes(fmt.modulation, version)
    _map(coded, route.coded, route.inverted, points, sent[: fmt.modulation.axes])
    return sent


@cache
def amplitudes(modulation: Modulation, version: Version) -> Points:
    return tuple(levels(modulation, version) / np.float32(modulation.energy**0.5))


@inlined
def bits_per_axis(points: Points) -> int:
    return 1 + (len(points) > 2) + (len(points) > 4)


@inlined
def mapped(
    coded: Bits, source: Indices, inverted: Bits, points: Points, row: int, rows: int, first: int
) -> Vector:
    """What some frames send on one axis of one symbol, of the `rows` that there are."""
    labels = vectors.every(np.uint8(0))
    for pair in range(bits_per_axis(points)):
        place = np.uintp(pair * rows + row)
        labels = labels + labels + (vectors.load(coded, source[place], first) ^ inverted[place])
    return vectors.looked_up(points, labels)


@lru_cache(maxsize=16)
def _scrambler(fmt: Format) -> Bits:
    return scramble_block(np.zeros(fmt.tb_size + CRC_BITS, np.uint8), fmt.channel)


@compiled
def _attach_crc_and_scramble(payload: Bits, scrambler: Bits, block: Bits) -> None:
    """The CRC is the sum of D^(24 + n) modulo the generator, over the ones n from the end."""
    size, frames = payload.shape
    for first in range(0, frames, FRAMES):
        crc, term = vectors.every(np.uint32(0)), 1 << CRC_BITS - 1
        for n in range(size - 1, -1, -1):
            bits = vectors.load(payload, n, first)
            vectors.store(block, n, first, bits ^ scrambler[n])
            term = term << 1 ^ -(term >> CRC_BITS - 1) & _GENERATOR
            crc = crc ^ vectors.looked_up((np.uint32(0), np.uint32(term)), bits)
        for power in range(CRC_BITS):
            bits = vectors.converted(crc >> power & 1, np.uint8)
            vectors.store(block, size + power, first, bits ^ scrambler[size + power])


@compiled
def _turbo_encode(blocks: Bits, interleaver: Indices, coded: Bits) -> None:
    k, zeros = len(interleaver), vectors.every(np.uint8(0))
    for block in range(len(blocks) // k):
        start = block * 3 * (k + TAIL_TRIPLES)
        for first in range(0, blocks.shape[1], FRAMES):
            upper = lower = zeros, zeros, zeros
            for t in range(k):
                x = vectors.load(blocks, block * k + t, first)
                z, upper = _shift(upper, x)
                interleaved = vectors.load(blocks, block * k + interleaver[t], first)
                other, lower = _shift(lower, interleaved)
                vectors.store(coded, start + 3 * t, first, x)
                vectors.store(coded, start + 3 * t + 1, first, z)
                vectors.store(coded, start + 3 * t + 2, first, other)
            for t in range(2 * MEMORY):
                upper = lower if t == MEMORY else upper
                x = upper[1] ^ upper[2]
                z, upper = _shift(upper, x)
                vectors.store(coded, start + 3 * k + 2 * t, first, x)
                vectors.store(coded, start + 3 * k + 2 * t + 1, first, z)


@inlined
def _shift(state: _State, x: Vector) -> tuple[Vector, _State]:
    """A constituent encoder's parity bit and next state."""
    d1, d2, d3 = state
    fed = x ^ d2 ^ d3
    return fed ^ d1 ^ d3, (fed, d1, d2)


@compiled
def _map(coded: Bits, source: Indices, inverted: Bits, points: Points, sent: Floats) -> None:
    axes, symbols, frames = sent.shape
    for row in range(axes * symbols):
        for first in range(0, frames, FRAMES):
            level = mapped(coded, source, inverted, points, row, axes * symbols, first)
            vectors.store(sent, row, first, level)

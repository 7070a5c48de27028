"""The golden model's transmit chain, compiled for a batch of frames."""

import numpy as np

from harq_golden import Format, Version
from harq_golden.arrays import Bits, Indices
from harq_golden.coding.crc import CRC_POWERS
from harq_golden.coding.turbo_encoder import MEMORY
from harq_golden.fast.compiling import compiled
from harq_golden.formats.format import CRC_BITS
from harq_golden.stages import scramble, turbo_interleaver

from ..draws import Floats
from .position_maps import Route, levels

_FEEDBACK = np.uint32(sum(1 << power for power in CRC_POWERS))


def encode(payload: Bits, fmt: Format) -> Bits:
    """(tb_size, frames) to (N_TTI, frames)."""
    frames, k = payload.shape[1], fmt.code_block_size
    block = np.concatenate([np.zeros((fmt.fillers, frames), np.uint8), payload, _crc(payload)])
    if not fmt.channel.is_uplink:
        block[fmt.fillers :] ^= scramble(np.zeros(fmt.tb_size + CRC_BITS, np.uint8))[:, None]
    coded = np.empty((fmt.code_blocks, fmt.n_tti // fmt.code_blocks, frames), np.uint8)
    for bits, out in zip(block.reshape(-1, k, frames), coded, strict=True):
        out[: 3 * k : 3] = bits
        _constituent(bits, np.arange(k), out, 0)
        _constituent(bits, turbo_interleaver(k).copy(), out, 1)
    return coded.reshape(-1, frames)


def modulate(coded: Bits, fmt: Format, version: Version, route: Route) -> Floats:
    """(N_TTI, frames) to (2, symbols, frames): I and Q, of mean energy 1."""
    modulation = fmt.modulation
    source, inverted = np.empty_like(route.coded), np.empty_like(route.inverted)
    source[route.place], inverted[route.place] = route.coded, route.inverted
    shape = modulation.bits_per_axis, -1
    points = levels(modulation, version) / np.float32(modulation.energy**0.5)
    sent = np.empty((2, fmt.symbols, coded.shape[1]), np.float32)
    sent[modulation.axes :] = 0
    rows = sent.reshape(-1, coded.shape[1])
    _map(coded, source.reshape(shape), inverted.reshape(shape), points, rows)
    return sent


@compiled
def _crc(payload: Bits) -> Bits:
    registers = np.zeros(payload.shape[1], np.uint32)
    for n in range(len(payload)):
        bits = payload[n]
        for frame in range(len(bits)):
            shifted = np.uint32(registers[frame] << 1 ^ bits[frame] << CRC_BITS)
            feedback = _FEEDBACK if shifted >> CRC_BITS & 1 else np.uint32(0)
            registers[frame] = shifted ^ feedback
    parity = np.empty((CRC_BITS, len(registers)), np.uint8)
    for power in range(CRC_BITS):
        for frame in range(len(registers)):
            parity[power, frame] = registers[frame] >> power & 1
    return parity


@compiled
def _constituent(bits: Bits, order: Indices, coded: Bits, which: int) -> None:
    """Write one encoder's parity bits and tail. A state holds the newest bit lowest."""
    k, frames = bits.shape
    states = np.zeros(frames, np.uint8)
    for t in range(k):
        x, z = bits[order[t]], coded[3 * t + 1 + which]
        for frame in range(frames):
            state = states[frame]
            fed = (x[frame] ^ state >> 1 ^ state >> 2) & 1
            z[frame] = (fed ^ state ^ state >> 2) & 1
            states[frame] = state << 1 | fed
    for t in range(MEMORY):
        row = 3 * k + 2 * (MEMORY * which + t)
        for frame in range(frames):
            state = states[frame] << t
            coded[row, frame] = (state >> 1 ^ state >> 2) & 1
            coded[row + 1, frame] = (state ^ state >> 2) & 1


@compiled
def _map(coded: Bits, source: Indices, inverted: Bits, points: Floats, sent: Floats) -> None:
    labels = np.zeros(coded.shape[1], np.uint8)
    for n in range(source.shape[1]):
        for pair in range(len(source)):
            bits, flip = coded[source[pair, n]], inverted[pair, n]
            for frame in range(len(labels)):
                labels[frame] = labels[frame] << 1 | bits[frame] ^ flip
        out = sent[n]
        # Selecting each level in turn is faster in vectors than a table is.
        for label in range(len(points)):
            point, mask = points[label], np.uint8(len(points) - 1)
            for frame in range(len(labels)):
                out[frame] = point if labels[frame] & mask == label else out[frame]

"""The compiled turbo decoder: a vector's worth of frames at a time, with the CRC on all at once."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Indices
from ..coding.crc import CRC_POWERS
from ..coding.scrambling import scramble
from ..coding.trellis import STATES
from ..coding.turbo_decoder import check_settings
from ..coding.turbo_interleaver import turbo_interleaver
from ..formats.format import CRC_BITS, TAIL_TRIPLES, Format
from ..receiver import Decoded
from ..signs import as_coded_llrs
from .bcjr import bcjr
from .compiling import compiled
from .integer import INPUT_LIMIT, STEPS_PER_LLR, levelled, scale_factor
from .lanes import LANES, Masks, Rows, across_lanes, empty_rows, load, rounded, splat, store

_TAIL = 3 * TAIL_TRIPLES


def decode_compiled(
    coded_llrs: ArrayLike,
    fmt: Format,
    *,
    iterations: int = 8,
    extrinsic_scale: float = 1.0,
    early_stop: bool = True,
    signed: bool = False,
) -> Decoded:
    """Exactly the decisions of `decode_integer`, on (..., N_TTI) LLRs.

    It is fastest on 32 frames or more, as the transpose of a (N_TTI, frames) float32 array.
    """
    check_settings(iterations, extrinsic_scale)
    llrs = levelled(as_coded_llrs(coded_llrs, fmt, signed, decode_compiled), fmt)
    by_frame = across_lanes(llrs)
    frames, blocks, k = llrs.size // fmt.n_tti, fmt.code_blocks, fmt.code_block_size

    streams, tails = empty_rows(blocks, 4, k), empty_rows(blocks, _TAIL)
    scratch = empty_rows(k // 2 * STATES)
    orders, scrambler = _tables(fmt)
    settings = int(iterations), scale_factor(extrinsic_scale), bool(early_stop)
    masks = np.empty((fmt.tb_size + 1, by_frame.shape[1] // LANES), f"<u{LANES // 8}")
    for group, first in enumerate(range(0, frames, LANES)):
        _quantise(by_frame, first, fmt.fillers, streams, tails)
        count = min(LANES, frames - first)
        masks[:, group] = _iterate(streams, tails, orders, scrambler, count, *settings, scratch)
    bits = np.unpackbits(masks.view(np.uint8), bitorder="little").reshape(len(masks), -1)
    payload, passed, batch = bits[:-1, :frames].T, bits[-1, :frames] == 1, llrs.shape[:-1]
    return Decoded(payload.reshape(*batch, fmt.tb_size), passed.reshape(batch))


@lru_cache(maxsize=16)
def _tables(fmt: Format) -> tuple[Indices, Masks]:
    """The order in which each encoder reads a code block, and the lanes that scrambling inverts."""
    k, zeros = fmt.code_block_size, np.zeros(fmt.tb_size + CRC_BITS, np.uint8)
    inverted = zeros if fmt.channel.is_uplink else scramble(zeros)
    return np.stack([np.arange(k), turbo_interleaver(k)]), -inverted.astype(np.int64)


@compiled
def _quantise(llrs: NDArray[Any], first: int, fillers: int, streams: Rows, tails: Rows) -> None:
    """Fill each code block's systematic, parity 1, parity 2 and known stream, and its tail."""
    (blocks, _, k, _), width = streams.shape, llrs.shape[1]
    scale = llrs.dtype.type(STEPS_PER_LLR), llrs.dtype.type(INPUT_LIMIT)
    for block in range(blocks):
        start, own = block * (3 * k + _TAIL) * width + first, streams[block]
        for t in range(k):
            for stream in range(3):
                store(own, stream * k + t, rounded(llrs, start + (3 * t + stream) * width, *scale))
            if block == 0 and t < fillers:
                store(own, t, splat(INPUT_LIMIT))
            store(own, 3 * k + t, load(own, t))
        for n in range(_TAIL):
            store(tails[block], n, rounded(llrs, start + (3 * k + n) * width, *scale))


@compiled
def _iterate(
    streams: Rows,
    tails: Rows,
    orders: Indices,
    scrambler: Masks,
    count: int,
    iterations: int,
    factor: int,
    early_stop: bool,
    checkpoints: Rows,
) -> Masks:
    """The lanes in which each payload bit is 1, and then the lanes that pass the CRC."""
    blocks, _, k, _ = streams.shape
    ones, ties = np.empty(blocks * k, np.int64), np.empty(blocks * k, np.int64)
    fillers, in_use = blocks * k - len(scrambler), (1 << count) - 1
    result, passed = np.zeros(len(scrambler) - CRC_BITS + 1, np.int64), 0
    for iteration in range(1, iterations + 1):
        checking = early_stop or iteration == iterations
        for block in range(blocks):
            for half in range(2):
                own, tail = streams[block], tails[block, half * _TAIL // 2 :]
                inputs = own[3], own[0], own[1 + half], tail, orders[half], factor
                deciding = checking and half == 1
                masks = ones[block * k :], ties[block * k :]
                bcjr(*inputs, checkpoints, deciding, *masks)
        if checking:
            bits = ones[fillers:]
            for n in range(len(bits)):
                bits[n] = (bits[n] ^ scrambler[n]) & ~ties[fillers + n]
            for n in range(len(result) - 1):
                result[n] = result[n] & passed | bits[n] & ~passed
            passed |= ~_failing(bits, ties[fillers:])
            if passed & in_use == in_use:
                break
    result[-1] = passed
    return result


@compiled
def _failing(bits: Masks, ties: Masks) -> int:
    """The lanes with a wrong CRC or an undecided bit. The long division uses `bits` up."""
    size, failing = len(bits) - CRC_BITS, 0
    sent = bits[size:].copy()
    bits[size:] = 0
    for n in range(size):
        quotient = bits[n]
        for power in CRC_POWERS[1:]:
            bits[np.uintp(n + CRC_BITS - power)] ^= quotient
    for n in range(CRC_BITS):
        failing |= sent[n] ^ bits[-1 - n]
    for tie in ties:
        failing |= tie
    return failing

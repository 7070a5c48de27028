"""The compiled turbo decoder: a vector's worth of frames at a time, with the CRC on all at once."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Bits, Indices, as_vectors
from ..coding.crc import CRC_POWERS
from ..coding.scrambling import scramble
from ..coding.turbo_decoder import check_settings
from ..coding.turbo_interleaver import turbo_interleaver
from ..errors import HarqError
from ..formats.format import CRC_BITS, TAIL_TRIPLES, Format
from ..receiver import Decoded
from .bcjr import STATES, WINDOW, Masks, bcjr
from .compiling import compiled
from .integer import INPUT_LIMIT, STEPS_PER_LLR, scale_factor
from .lanes import LANES, Rows, empty_rows

_TAIL = 3 * TAIL_TRIPLES


def decode_compiled(
    coded_llrs: ArrayLike,
    fmt: Format,
    *,
    iterations: int = 8,
    extrinsic_scale: float = 1.0,
    early_stop: bool = True,
) -> Decoded:
    """Exactly the decisions of `decode_integer`, on (..., N_TTI) LLRs.

    It is fastest on 32 frames or more, as the transpose of a (N_TTI, frames) float32 array.
    """
    check_settings(iterations, extrinsic_scale)
    llrs = as_vectors(coded_llrs, "coded LLRs", fmt.n_tti)
    if llrs.dtype.kind == "c":
        raise HarqError("coded LLRs must be real, not complex")
    kind = np.float32 if llrs.dtype == np.float32 else np.float64
    by_frame = np.ascontiguousarray(llrs.reshape(-1, fmt.n_tti).T, kind)
    blocks, k, frames = fmt.code_blocks, fmt.code_block_size, by_frame.shape[1]

    zeros = np.zeros(fmt.tb_size + CRC_BITS, np.uint8)
    scrambler = -(zeros if fmt.channel.is_uplink else scramble(zeros)).astype(np.int64)
    streams, tails = empty_rows(blocks, 4, k), empty_rows(blocks, _TAIL)
    scratch = empty_rows((k // WINDOW + 1) * STATES), empty_rows(WINDOW * STATES)
    settings = int(iterations), scale_factor(extrinsic_scale), bool(early_stop)
    orders = np.stack([np.arange(k), turbo_interleaver(k)])

    payload = np.empty((fmt.tb_size + 1, frames), np.uint8)  # with a last row for the CRC
    for first in range(0, frames, LANES):
        count = min(LANES, frames - first)
        _quantise(by_frame, first, count, fmt.fillers, streams, tails)
        masks = _iterate(streams, tails, orders, scrambler, count, *settings, *scratch)
        _unpack(masks, first, count, payload)
    batch = llrs.shape[:-1]
    passed = payload[-1].astype(np.bool_).reshape(batch)
    return Decoded(payload[:-1].T.reshape(*batch, fmt.tb_size), passed)


@compiled
def _quantise(
    llrs: NDArray[Any], first: int, count: int, fillers: int, streams: Rows, tails: Rows
) -> None:
    """Fill each code block's systematic, parity 1, parity 2 and known stream, and its tail."""
    blocks, _, k, _ = streams.shape
    steps, limit = llrs.dtype.type(STEPS_PER_LLR), llrs.dtype.type(INPUT_LIMIT)
    for block in range(blocks):
        for n in range(3 * k + _TAIL):
            source = llrs[block * (3 * k + _TAIL) + n, first : first + count]
            target = streams[block, n % 3, n // 3] if n < 3 * k else tails[block, n - 3 * k]
            for lane in range(count):
                target[lane] = np.int32(np.rint(min(max(source[lane] * steps, -limit), limit)))
    streams[0, 0, :fillers] = INPUT_LIMIT
    for block in range(blocks):
        known, systematic = streams[block, 3].ravel(), streams[block, 0].ravel()
        for n in range(len(known)):
            known[n] = systematic[n]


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
    window: Rows,
) -> Masks:
    """The lanes in which each payload bit is 1, and then the lanes that pass the CRC."""
    blocks, _, k, _ = streams.shape
    ones, ties = np.empty(blocks * k, np.int64), np.empty(blocks * k, np.int64)
    fillers, in_use = blocks * k - len(scrambler), (1 << count) - 1
    result, passed = np.zeros(len(scrambler) - CRC_BITS + 1, np.int64), 0
    for iteration in range(1, iterations + 1):
        for block in range(blocks):
            for half in range(2):
                own, tail = streams[block], tails[block, half * _TAIL // 2 :]
                inputs = own[3], own[0], own[1 + half], tail, orders[half], factor
                bcjr(*inputs, checkpoints, window, ones[block * k :], ties[block * k :])
        if early_stop or iteration == iterations:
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


@compiled
def _unpack(masks: Masks, first: int, count: int, bits: Bits) -> None:
    for n, mask in enumerate(masks):
        row = bits[n, first : first + count]
        for lane in range(count):
            row[lane] = mask >> lane & 1

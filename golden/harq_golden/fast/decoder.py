"""The compiled turbo decoder: frames go through it a vector's worth at a time, or else alone."""

from functools import lru_cache, partial
from typing import Any, NamedTuple, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Bits, Indices
from ..coding.scrambling import scramble
from ..coding.turbo_decoder import check_settings
from ..coding.turbo_interleaver import turbo_interleaver
from ..formats.format import CRC_BITS, Format
from ..receiver import Decoded
from ..signs import as_coded_llrs
from .alone import KNOWN, empty_frame, iterate_alone, quantise_frame
from .compiling import compiled
from .integer import as_reals, scale_factor
from .lanes import LANES, Masks, across_lanes
from .screening import are_ordinary, level_scales
from .together import empty_lanes, iterate_together, quantise_lanes

# A frame alone takes as long as so many lanes, if it had so many more bits.
_LANES_FOR_ONE, _SETTING_UP = 5, 150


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

    A batch is fastest as the transpose of a (N_TTI, frames) float32 array, in multiples of 32.
    """
    check_settings(iterations, extrinsic_scale)
    check = partial(as_coded_llrs, coded_llrs, fmt, signed, decode_compiled)
    llrs = coded_llrs if _are_reals(coded_llrs, fmt.n_tti) else as_reals(check())
    batch, by_frame = llrs.shape[:-1], llrs.reshape(-1, llrs.shape[-1])
    frames, plan = len(by_frame), _plan(fmt)
    columns = across_lanes(by_frame) if frames > plan.few else np.ascontiguousarray(by_frame.T)
    if llrs is coded_llrs and not are_ordinary(columns, frames):
        check()
    settings = int(iterations), scale_factor(extrinsic_scale), bool(early_stop)
    bits = _decisions(columns, frames, plan, *settings)
    return Decoded(bits[:-1].T.reshape(*batch, fmt.tb_size), (bits[-1] == 1).reshape(batch))


def _are_reals(llrs: object, length: int) -> TypeGuard[NDArray[Any]]:
    """Whether compiled code can read them as they are."""
    return type(llrs) is np.ndarray and llrs.shape[-1:] == (length,) and llrs.dtype in ("f4", "f8")


class _Plan(NamedTuple):
    blocks: int
    k: int
    fillers: int
    orders: Indices
    """The order in which each encoder reads a code block, and the inverse of the second."""
    scrambler: Masks
    """The lanes that scrambling inverts."""
    few: int
    """So many frames take less time one after another than a vector does."""


@lru_cache(maxsize=16)
def _plan(fmt: Format) -> _Plan:
    k, zeros = fmt.code_block_size, np.zeros(fmt.tb_size + CRC_BITS, np.uint8)
    order, inverted = turbo_interleaver(k), zeros if fmt.channel.is_uplink else scramble(zeros)
    orders = np.stack([np.arange(k), order, np.argsort(order)])
    few = max(1, LANES * k // (_LANES_FOR_ONE * (k + _SETTING_UP)))
    return _Plan(fmt.code_blocks, k, fmt.fillers, orders, -inverted.astype(np.int64), few)


def _decisions(
    llrs: NDArray[Any], frames: int, plan: _Plan, iterations: int, factor: int, early_stop: bool
) -> Bits:
    """(tb_size + 1, frames): each payload, and whether it passes the CRC."""
    blocks, k, fillers, orders, scrambler, few = plan
    scales, alone = level_scales(llrs, 3 * fillers), empty_frame(blocks, k)
    bits = np.empty((len(scrambler) - CRC_BITS + 1, frames), np.uint8)
    if frames > few:
        streams, tails, checkpoints = empty_lanes(blocks, k)
    for first in range(0, frames, LANES):
        count, result = min(LANES, frames - first), np.zeros(len(bits), np.int64)
        running, left = (1 << count) - 1, iterations
        settings = orders, scrambler, factor, early_stop, result
        if count > few:
            quantise_lanes(llrs, scales, first, fillers, streams, tails)
            # Leaving the vector costs a frame an iteration or two, so fewer do than start alone.
            lanes = streams, tails, checkpoints, running, -(-few // 3)
            running, left = iterate_together(*lanes, iterations, *settings)
        for lane in range(running.bit_length()):
            if running >> lane & 1:
                quantise_frame(llrs, scales, first + lane, fillers, orders, alone)
                if left < iterations:
                    alone[:, 0, KNOWN, :k] = streams[:, -1, :, lane]
                iterate_alone(alone, lane, left, *settings)
        _unpack(result, first, count, bits)
    return bits


@compiled
def _unpack(masks: Masks, first: int, count: int, bits: Bits) -> None:
    for n in range(len(masks)):
        mask = masks[n]
        for lane in range(count):
            bits[n, np.uintp(first + lane)] = mask >> lane & 1

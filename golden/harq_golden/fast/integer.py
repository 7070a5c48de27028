"""Max-log-MAP in integers: the readable definition of what the compiled decoder decides."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Integers, grouped
from ..coding.turbo_decoder import check_settings, exchange
from ..formats.format import Format
from ..receiver import Decoded, decide
from ..signs import as_coded_llrs

STEPS_PER_LLR = 8
INPUT_LIMIT = 255
EXTRINSIC_LIMIT = 1023
SCALE_BITS = 14
"""The extrinsic scale is rounded to this many binary places."""

PROBES = np.arange(64) * (5**0.5 - 1) / 2 % 1
"""Where a block's scale is measured. Golden-ratio steps fall in with no puncturing pattern."""


def decode_integer(
    coded_llrs: ArrayLike,
    fmt: Format,
    *,
    iterations: int = 8,
    extrinsic_scale: float = 1.0,
    early_stop: bool = True,
    signed: bool = False,
) -> Decoded:
    """As `decode`, on LLRs that are `levelled`, rounded to eighths and held within ±31.875."""
    check_settings(iterations, extrinsic_scale)
    llrs = levelled(as_coded_llrs(coded_llrs, fmt, signed, decode_integer), fmt)
    limit = INPUT_LIMIT / STEPS_PER_LLR
    soft = np.rint(np.clip(llrs, -limit, limit) * STEPS_PER_LLR).astype(np.int64)
    soft[..., : 3 * fmt.fillers : 3] = INPUT_LIMIT
    factor = scale_factor(extrinsic_scale)

    def scaled(extrinsic: Integers) -> Integers:
        product = np.clip(extrinsic, -EXTRINSIC_LIMIT, EXTRINSIC_LIMIT) * factor
        return product + 2 ** (SCALE_BITS - 1) >> SCALE_BITS

    code_blocks = grouped(soft, fmt.n_tti // fmt.code_blocks, "coded LLRs")
    return decide(exchange(code_blocks, iterations, np.maximum, scaled), fmt, early_stop)


def levelled(llrs: NDArray[Any], fmt: Format) -> NDArray[Any]:
    """Each block times the power of two that suits it to the integers. Max-log ignores a scale.

    It raises the largest size to 4, or brings the lower quartile below 8. Ordinary LLRs need
    neither. A faded transmission cannot move the first, nor a few certain bits the second.
    """
    llrs = as_reals(llrs)
    start = 3 * fmt.fillers
    sizes = np.sort(abs(llrs[..., start + (PROBES * (fmt.n_tti - start)).astype(np.intp)]))
    sent = np.count_nonzero(sizes, axis=-1, keepdims=True)
    quartile = np.take_along_axis(sizes, -1 - 3 * sent // 4, axis=-1)
    up, down = (3 - np.frexp(size)[1] for size in (sizes[..., -1:], quartile))
    shifts = np.where(sent, up.clip(min=0) + down.clip(max=0), 0)
    if not shifts.any():
        return llrs
    # In two halves, because the whole factor can exceed the largest number.
    first, second = np.ldexp(llrs.dtype.type(1), [shifts // 2, shifts - shifts // 2])
    with np.errstate(over="ignore"):
        scaled: NDArray[Any] = llrs * first
        scaled *= second
    return scaled


def as_reals(llrs: NDArray[Any]) -> NDArray[Any]:
    """In float32 or float64, and still finite."""
    if llrs.itemsize > 8:
        llrs = llrs.clip(np.finfo(np.float64).min, np.finfo(np.float64).max)
    return llrs if llrs.dtype == np.float32 else llrs.astype(np.float64, copy=False)


def scale_factor(extrinsic_scale: float) -> int:
    return round(extrinsic_scale * 2**SCALE_BITS)

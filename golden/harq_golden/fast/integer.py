"""Max-log-MAP in integers: the readable definition of what the compiled decoder decides."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Integers, grouped
from ..coding.turbo_decoder import bcjr_pass, check_settings, exchange
from ..formats.format import Format
from ..receiver import Decoded, decide
from ..signs import as_coded_llrs
from .saturating import saturating_pass
from .widths import LARGE, Width, width_of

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
    width: int = 16,
) -> Decoded:
    """As `decode`, on LLRs that are `levelled`, rounded and limited to suit 16 or 8 bits."""
    check_settings(iterations, extrinsic_scale)
    fit = width_of(width)
    llrs = levelled(as_coded_llrs(coded_llrs, fmt, signed, decode_integer), fmt, fit)
    limit = fit.input_limit / fit.steps_per_llr
    soft = np.rint(np.clip(llrs, -limit, limit) * fit.steps_per_llr).astype(np.int64)
    soft[..., : 3 * fmt.fillers : 3] = fit.input_limit
    factor = scale_factor(extrinsic_scale)

    def scaled(extrinsic: Integers) -> Integers:
        product = np.clip(extrinsic, -fit.extrinsic_limit, fit.extrinsic_limit) * factor
        return product + 2 ** (SCALE_BITS - 1) >> SCALE_BITS

    code_blocks = grouped(soft, fmt.n_tti // fmt.code_blocks, "coded LLRs")
    one_pass = saturating_pass if width == 8 else bcjr_pass
    return decide(exchange(code_blocks, iterations, one_pass, scaled), fmt, early_stop)


def levelled(llrs: NDArray[Any], fmt: Format, width: Width) -> NDArray[Any]:
    """Each block times the power of two that suits it to the integers. Max-log ignores a scale.

    `Width` has the bounds. A faded transmission cannot move the strong size, nor a few certain
    bits the weak one.
    """
    llrs = as_reals(llrs)
    start = 3 * fmt.fillers
    places = start + (PROBES * (fmt.n_tti - start)).astype(np.intp)
    sizes = abs(llrs[..., places])
    telling = sizes * (places % width.weak_stride == 0)
    sent, told = (np.count_nonzero(each, axis=-1, keepdims=True) for each in (sizes, telling))
    strong = _octave(sizes, np.minimum(3 * sent // 4, width.strong_rank))
    weak = np.where(told, _octave(telling, 3 * told // 4), strong)
    for_weak = np.minimum(width.least_weak - weak, LARGE - strong)
    up = np.maximum(width.least_strong - strong, for_weak)
    down = np.minimum(weak - width.most_weak, strong - LARGE + 1)
    most = width.most_smallest - _octave(sizes, sent - 1)
    shifts = np.where(sent, np.minimum(up.clip(min=0) - down.clip(min=0), most), 0)
    if not shifts.any():
        return llrs
    # In two halves, because the whole factor can exceed the largest number.
    first, second = np.ldexp(llrs.dtype.type(1), [shifts // 2, shifts - shifts // 2])
    with np.errstate(over="ignore"):
        scaled: NDArray[Any] = llrs * first
        scaled *= second
    return scaled


def _octave(sizes: NDArray[Any], rank: Integers) -> Integers:
    """⌊log2⌋ of the size that so many are above."""
    exponent: Integers = np.frexp(np.take_along_axis(np.sort(sizes), -1 - rank, axis=-1))[1]
    return exponent - 1


def as_reals(llrs: NDArray[Any]) -> NDArray[Any]:
    """In float32 or float64, and still finite."""
    if llrs.itemsize > 8:
        llrs = llrs.clip(np.finfo(np.float64).min, np.finfo(np.float64).max)
    return llrs if llrs.dtype == np.float32 else llrs.astype(np.float64, copy=False)


def scale_factor(extrinsic_scale: float) -> int:
    return round(extrinsic_scale * 2**SCALE_BITS)

"""Array types, and the checks at the model's entrances. Leading axes are a batch."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .errors import HarqError

Bits = NDArray[np.uint8]
Indices = NDArray[np.intp]
Integers = NDArray[np.int64]
Reals = NDArray[np.float64]
Symbols = NDArray[np.complex128]
Soft = NDArray[Any]
"""LLRs, log(P(0) / P(1)): reals in floating point, integers in fixed point."""

_CACHE_LINE = 64


def as_vectors(values: ArrayLike, what: str, length: int | None = None) -> NDArray[Any]:
    """Finite numbers whose last axis has `length` entries, if that is given."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise HarqError(f"{what} must be in rows of one length") from None
    if array.ndim == 0 or array.dtype.kind not in "buifc":
        raise HarqError(f"{what} must be an array of numbers")
    if length is not None and array.shape[-1] != length:
        raise HarqError(f"expected {length} {what}, got {array.shape[-1]}")
    if array.dtype.kind in "fc" and not np.isfinite(array).all():
        raise HarqError(f"{what} must be finite, but hold NaN or infinity")
    return array


def as_bits(values: ArrayLike, what: str, length: int | None = None) -> Bits:
    array = as_vectors(values, what, length)
    if not ((array == 0) | (array == 1)).all():
        raise HarqError(f"{what} must all be 0 or 1")
    return array.astype(np.uint8, copy=False)


def as_soft(values: ArrayLike, what: str, length: int | None = None) -> Soft:
    """Widened, so that neither a sum nor a change of sign wraps."""
    array = as_vectors(values, what, length)
    if array.dtype.kind == "c":
        raise HarqError(f"{what} must be real, not complex")
    return array.astype(np.float64 if array.dtype.kind == "f" else np.int64, copy=False)


def grouped(array: NDArray[Any], size: int, what: str) -> NDArray[Any]:
    """Cut the last axis into groups: (..., n·size) to (..., n, size)."""
    if array.shape[-1] % size:
        raise HarqError(f"the number of {what} must be a multiple of {size}, not {array.shape[-1]}")
    return array.reshape(*array.shape[:-1], array.shape[-1] // size, size)


def joined(array: NDArray[Any]) -> NDArray[Any]:
    """Join the last two axes: the inverse of `grouped`."""
    return array.reshape(*array.shape[:-2], array.shape[-2] * array.shape[-1])


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """Protect an array that a cache hands to many callers."""
    array.flags.writeable = False
    return array


def empty_aligned(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """It starts a cache line, because a vector that straddles two loads at half the speed."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    spare = np.empty(size + _CACHE_LINE, np.uint8)
    return np.ndarray(shape, dtype, spare, -spare.ctypes.data % _CACHE_LINE)

"""Fields as whole numbers and as bits, over a batch."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Bits, Integers
from ..errors import HarqError, whole_number


def in_range(name: str, values: ArrayLike, least: int, most: int) -> Integers:
    """`whole_number`, for one number or an array of them."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise HarqError(f"the values of {name} must be in rows of one length") from None
    suspects = array[(array < least) | (array > most)] if array.dtype.kind in "bui" else array
    for value in suspects.ravel().tolist():
        whole_number(name, value, least, most)
    return array.astype(np.int64)


def alike(*arrays: ArrayLike) -> tuple[NDArray[Any], ...]:
    """Broadcast to one batch."""
    try:
        return tuple(np.broadcast_arrays(*arrays))
    except ValueError:
        shapes = " and ".join(dict.fromkeys(str(np.shape(a)) for a in arrays if np.ndim(a)))
        raise HarqError(f"batches of the shapes {shapes} do not fit together") from None


def to_bits(values: Iterable[ArrayLike], widths: Iterable[int]) -> Bits:
    """The fields one after another on a new last axis, each with its highest bit first."""
    fields = [
        value[..., None] >> np.arange(width)[::-1] & 1
        for value, width in zip(alike(*values), widths, strict=True)
    ]
    return np.concatenate(fields, axis=-1).astype(np.uint8)


def from_bits(bits: Bits, widths: Iterable[int]) -> list[Integers]:
    fields = np.split(bits, np.cumsum(list(widths))[:-1], axis=-1)
    return [field @ (1 << np.arange(field.shape[-1])[::-1]) for field in fields]


def from_text(rows: Iterable[str]) -> Bits:
    return np.array([list(map(int, row)) for row in rows], np.uint8)

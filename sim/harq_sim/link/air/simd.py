"""Complex arithmetic on 16 frames at once.

A bundle is a float32 array (..., 2, 16): I and Q of 16 frames. In compiled code, `lanes(bundle)`
hides the last two axes, and its elements add and multiply like complex numbers. They are explicit
LLVM vectors, so sums stay in registers, any CPU can run them, and each frame meets exactly the
same roundings whichever lane it is in.
"""

import operator
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending
from numba.core import cgutils, types
from numpy.typing import NDArray

from harq_golden.arrays import empty_aligned
from harq_golden.fast.compiling import compiled
from harq_golden.fast.intrinsics import define_operator, operation, register_type, spread

from ..draws import Draws, Floats

FRAMES = 16
Bundle = Floats
Matrix = NDArray[np.complex64]

# Numba's extension interface is typed only in part, and an intrinsic not as its callers see it.
_extending: Any = extending
_cgutils: Any = cgutils
_types: Any = types

_VECTOR = ir.VectorType(ir.FloatType(), FRAMES)
_PAIR = ir.ArrayType(_VECTOR, 2)
_NUMBER = register_type("Bundled", _PAIR)


def empty(*shape: int) -> Bundle:
    return empty_aligned((*shape, 2, FRAMES), np.float32)


def rows(array: Floats) -> NDArray[np.void]:
    """A view with a last axis of frames as one item, which numpy copies much faster."""
    return array.view(f"V{4 * array.shape[-1]}")[..., 0]


def pack(planes: Floats) -> Bundle:
    """The bundle of (2, count, 16) numbers."""
    bundle = empty(planes.shape[1])
    rows(bundle)[:, 0], rows(bundle)[:, 1] = rows(planes)
    return bundle


def by_bundles(
    work: Callable[..., Sequence[Floats]], draws: Draws, *arrays: Floats
) -> list[Floats]:
    """`work(draws, *arrays)` for any number of frames, done for 16 at a time."""
    frames, results = len(draws.frames), list[Floats]()
    arrays = tuple(np.ascontiguousarray(each, np.float32) for each in arrays)
    for first in range(0, frames, FRAMES):
        # The last frame fills any spare lanes, so that all frames take the same path.
        chosen = np.minimum(np.arange(first, first + FRAMES), frames - 1)
        here, count = slice(first, first + FRAMES), min(FRAMES, frames - first)
        parts = work(
            replace(draws, frames=draws.frames[chosen]),
            *(each[..., here] if count == FRAMES else each.take(chosen, -1) for each in arrays),
        )
        results = results or [np.empty((*each.shape[:-1], frames), np.float32) for each in parts]
        for whole, part in zip(results, parts, strict=True):
            rows(whole[..., here])[:] = rows(part[..., :count])
    return results


def transform(matrix: Matrix, vectors: Bundle) -> Bundle:
    """One (rows, columns) matrix for all frames, times (..., columns) vectors."""
    height, width = matrix.shape
    products = empty(*vectors.shape[:-3], height)
    _transform(
        np.ascontiguousarray(matrix, np.complex64),
        np.ascontiguousarray(vectors).reshape(-1, width, 2, FRAMES),
        products.reshape(-1, height, 2, FRAMES),
    )
    return products


@compiled
def _transform(matrix: Matrix, vectors: Bundle, products: Bundle) -> None:
    x, y = lanes(vectors), lanes(products)
    for index in range(len(x)):
        for row in range(matrix.shape[0]):
            total = every(0)
            for column in range(matrix.shape[1]):
                total += every(matrix[row, column]) * x[index, column]
            y[index, row] = total


@_extending.intrinsic
def lanes(typing: Any, bundle: Any) -> Any:
    """View a contiguous bundle as an array of numbers that each span the 16 frames."""
    if bundle.layout != "C" or bundle.dtype != _types.float32:
        return None
    result = _types.Array(_NUMBER, bundle.ndim - 2, "C", aligned=False)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        source = context.make_array(bundle)(context, builder, arguments[0])
        view = context.make_array(result)(context, builder)
        context.populate_array(
            view,
            data=builder.bitcast(source.data, _PAIR.as_pointer()),
            shape=_cgutils.unpack_tuple(builder, source.shape)[:-2],
            strides=_cgutils.unpack_tuple(builder, source.strides)[:-2],
            itemsize=8 * FRAMES,
            meminfo=source.meminfo,
        )
        context.nrt.incref(builder, result, view._getvalue())
        return view._getvalue()

    return result(bundle), build


def _parts(builder: Any, *numbers: Any) -> list[Any]:
    """I and Q of each."""
    return [builder.extract_value(number, part) for number in numbers for part in (0, 1)]


def _every(builder: Any, value: Any) -> Any:
    parts = [spread(FRAMES, builder, part) for part in _parts(builder, value)]
    return _cgutils.pack_array(builder, parts)


def _unary(formula: Callable[..., Any]) -> Any:
    """`formula` goes from the builder, I and Q to I and Q."""
    return operation(
        _NUMBER, lambda b, x: _cgutils.pack_array(b, formula(b, *_parts(b, x))), _NUMBER
    )


def _binary(formula: Callable[..., Any], *symbols: Any) -> None:
    def emit(builder: Any, x: Any, y: Any) -> Any:
        return _cgutils.pack_array(builder, formula(builder, *_parts(builder, x, y)))

    for symbol in symbols:
        define_operator(symbol, _NUMBER, emit)


def _product(b: Any, i: Any, q: Any, u: Any, v: Any) -> Any:
    return b.fsub(b.fmul(i, u), b.fmul(q, v)), b.fadd(b.fmul(i, v), b.fmul(q, u))


every = operation(_NUMBER, _every, _types.complex64)
"""The same number for every frame."""
conj = _unary(lambda b, i, q: (i, b.fneg(q)))
over_real = _unary(lambda b, i, q: (b.fdiv(_VECTOR([1.0] * FRAMES), i), _VECTOR(None)))
"""One over the real part."""

_binary(lambda b, i, q, u, v: (b.fadd(i, u), b.fadd(q, v)), operator.add, operator.iadd)
_binary(lambda b, i, q, u, v: (b.fsub(i, u), b.fsub(q, v)), operator.sub, operator.isub)
_binary(_product, operator.mul)

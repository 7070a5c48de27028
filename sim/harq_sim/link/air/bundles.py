"""Complex arithmetic on 16 frames at once.

A bundle is a float32 array (..., 2, 16): I and Q of 16 frames. In compiled code, `lanes(bundle)`
hides the last two axes, and its elements add and multiply like complex numbers. They are explicit
LLVM vectors, so sums stay in registers, any CPU can run them, and each frame meets exactly the
same roundings whichever lane it is in.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending
from numba.core import cgutils, types
from numpy.typing import NDArray

from harq_golden.arrays import empty_aligned
from harq_golden.fast.compiling import compiled

from ..draws import Floats

FRAMES = 16
Bundle = Floats
Matrix = NDArray[np.complex64]

# Numba's extension interface is typed only in part, and an intrinsic not as its callers see it.
_extending: Any = extending
_cgutils: Any = cgutils
_types: Any = types

_VECTOR = ir.VectorType(ir.FloatType(), FRAMES)
_PAIR = ir.ArrayType(_VECTOR, 2)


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


class _Number(_types.Type):
    def __init__(self) -> None:
        super().__init__("bundled complex64")


_NUMBER = _Number()


@_extending.register_model(_Number)
class _Model(_extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _PAIR)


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


@_extending.intrinsic
def every(typing: Any, value: Any) -> Any:
    """The same number for every frame."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        number = context.make_complex(builder, _types.complex64, arguments[0])
        first = ir.Constant(ir.VectorType(ir.IntType(32), FRAMES), None)
        parts = [
            builder.insert_element(_VECTOR(None), part, ir.IntType(32)(0))
            for part in (number.real, number.imag)
        ]
        return _cgutils.pack_array(builder, [builder.shuffle_vector(p, p, first) for p in parts])

    return _NUMBER(_types.complex64), build


def _define(function: Any, formula: Callable[..., Any]) -> None:
    """Teach numba `function`, given a formula from I and Q of the operands to I and Q."""

    def typer(*operands: Any) -> Any:
        return _NUMBER if all(operand == _NUMBER for operand in operands) else None

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        parts = [builder.extract_value(number, part) for number in arguments for part in (0, 1)]
        return _cgutils.pack_array(builder, formula(builder, *parts))

    _extending.type_callable(function)(lambda context: lambda x, y=_NUMBER: typer(x, y))
    _extending.lower_builtin(function, _types.VarArg(_NUMBER))(build)


def conj(number: Any) -> Any:
    """The complex conjugate, in compiled code."""
    raise NotImplementedError


def over_real(number: Any) -> Any:
    """One over the real part, in compiled code."""
    raise NotImplementedError


def _product(b: Any, i: Any, q: Any, u: Any, v: Any) -> Any:
    return b.fsub(b.fmul(i, u), b.fmul(q, v)), b.fadd(b.fmul(i, v), b.fmul(q, u))


for _add, _subtract in (operator.add, operator.sub), (operator.iadd, operator.isub):
    _define(_add, lambda b, i, q, u, v: (b.fadd(i, u), b.fadd(q, v)))
    _define(_subtract, lambda b, i, q, u, v: (b.fsub(i, u), b.fsub(q, v)))
_define(operator.mul, _product)
_define(conj, lambda b, i, q: (i, b.fneg(q)))
_define(over_real, lambda b, i, q: (b.fdiv(_VECTOR([1.0] * FRAMES), i), _VECTOR(None)))

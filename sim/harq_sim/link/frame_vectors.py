"""A number of each of 16 frames, as one value in compiled code.

Operators take two vectors of one type, or a vector and a scalar. Each is one exact or correctly
rounded instruction of LLVM, and none is contracted with another. So a frame gets the same bits in
any lane, on any CPU.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import extending
from numba.core import types

from harq_golden.fast.intrinsics import call, spread

FRAMES = 16
Vector = Any

# Numba's extension interface is typed only in part, and an intrinsic not as its callers see it.
_extending: Any = extending
_types: Any = types

_INDEX = ir.IntType(32)


class _Vector(_types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"{FRAMES} x {dtype}")


@_extending.register_model(_Vector)
class _Model(_extending.models.PrimitiveModel):
    def __init__(self, models: Any, kind: _Vector) -> None:
        element = models.lookup(kind.dtype).get_value_type()
        super().__init__(models, kind, ir.VectorType(element, FRAMES))


def _in_memory(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """A vector's address, whether its row fills it, which lanes it does fill, and LLVM's suffix."""
    kind, (array, row, first, *_) = signature.args[0], arguments
    array = context.make_array(kind)(context, builder, array)
    frames = builder.extract_value(array.shape, kind.ndim - 1)
    address = builder.gep(array.data, [builder.add(builder.mul(row, frames), first)])
    left = builder.trunc(builder.sub(frames, first), _INDEX)
    lanes = ir.VectorType(_INDEX, FRAMES)(list(range(FRAMES)))
    return [
        builder.bitcast(address, context.get_value_type(_Vector(kind.dtype)).as_pointer()),
        builder.icmp_signed(">=", left, _INDEX(FRAMES)),
        builder.icmp_signed("<", lanes, spread(FRAMES, builder, left)),
        f"v{FRAMES}{kind.dtype.name[0].replace('u', 'i')}{kind.dtype.bitwidth}.p0",
    ]


@_extending.intrinsic
def load(typing: Any, array: Any, row: Any, first: Any) -> Any:
    """The frames from `first` on, in a row of a contiguous array. Lanes past its end hold 0."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, is_full, mask, suffix = _in_memory(context, builder, signature, arguments)
        kind = context.get_value_type(signature.return_type)
        with builder.if_else(is_full, likely=True) as (full, partly):
            with full:
                whole = builder.load(address, align=1), builder.block
            with partly:
                masked = address, _INDEX(1), mask, kind(None)
                part = call(builder, f"llvm.masked.load.{suffix}", kind, *masked), builder.block
        vector = builder.phi(kind)
        vector.add_incoming(*whole)
        vector.add_incoming(*part)
        return vector

    signature = _Vector(array.dtype)(array, _types.intp, _types.intp)
    return (signature, emit) if array.layout == "C" else None


@_extending.intrinsic
def store(typing: Any, array: Any, row: Any, first: Any, vector: Any) -> Any:
    """The reverse of `load`. Lanes past the row's end are dropped."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address, is_full, mask, suffix = _in_memory(context, builder, signature, arguments)
        with builder.if_else(is_full, likely=True) as (full, partly):
            with full:
                builder.store(arguments[-1], address, align=1)
            with partly:
                masked = arguments[-1], address, _INDEX(1), mask
                call(builder, f"llvm.masked.store.{suffix}", ir.VoidType(), *masked)

    signature = _types.void(array, _types.intp, _types.intp, _Vector(array.dtype))
    return (signature, emit) if array.layout == "C" else None


@_extending.intrinsic
def every(typing: Any, value: Any) -> Any:
    """The same number for every frame."""
    return _Vector(value)(value), lambda _, builder, __, given: spread(FRAMES, builder, *given)


@_extending.intrinsic
def converted(typing: Any, vector: Any, dtype: Any) -> Any:
    """Integers as floats, or unsigned ones in another width."""
    old, new = vector.dtype, dtype.instance_type
    if new in _types.real_domain:
        name = "sitofp" if old.signed else "uitofp"
    else:
        name = "zext" if new.bitwidth > old.bitwidth else "trunc"
    return _Vector(new)(vector, dtype), partial(_cast, name)


@_extending.intrinsic
def viewed(typing: Any, vector: Any, dtype: Any) -> Any:
    """The same bits as another type."""
    return _Vector(dtype.instance_type)(vector, dtype), partial(_cast, "bitcast")


def _cast(name: str, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return getattr(builder, name)(arguments[0], context.get_value_type(signature.return_type))


@_extending.intrinsic
def looked_up(typing: Any, table: Any, indices: Any) -> Any:
    """The entries of a short tuple."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        entries, chosen = arguments
        found = context.get_value_type(signature.return_type)(None)
        for index in range(table.count):
            is_due = builder.icmp_unsigned("==", chosen, chosen.type([index] * FRAMES))
            entry = spread(FRAMES, builder, builder.extract_value(entries, index))
            found = builder.select(is_due, entry, found) if index else entry
        return found

    return _Vector(table.dtype)(table, indices), emit


@_extending.intrinsic
def sqrt(typing: Any, floats: Any) -> Any:
    name = f"llvm.sqrt.v{FRAMES}f{floats.dtype.bitwidth}"
    return floats(floats), lambda _, builder, __, x: call(builder, name, x[0].type, *x)


def _define(symbol: Any, on_floats: Any, on_signed: Any, on_unsigned: Any) -> None:
    def typer(*given: Any) -> Any:
        vectors = {each for each in given if isinstance(each, _Vector)}
        return vectors.pop() if len(vectors) == 1 else None

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        dtype = signature.return_type.dtype
        a, b = (
            value
            if isinstance(kind, _Vector)
            else spread(FRAMES, builder, context.cast(builder, value, kind, dtype))
            for kind, value in zip(signature.args, arguments, strict=True)
        )
        if dtype in _types.real_domain:
            return on_floats(builder, a, b)
        return (on_signed if dtype.signed else on_unsigned)(builder, a, b)

    _extending.type_callable(symbol)(lambda _: lambda a, b: typer(a, b))
    for kinds in (_Vector, _Vector), (_Vector, _types.Number), (_types.Number, _Vector):
        _extending.lower_builtin(symbol, *kinds)(emit)


def larger(a: Vector, b: Vector) -> Vector:
    """Of floats, in compiled code."""


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


_B: Any = ir.IRBuilder
_INSTRUCTIONS: dict[Callable[..., Any], tuple[Any, Any, Any]] = {
    operator.add: (_B.fadd, _B.add, _B.add),
    operator.sub: (_B.fsub, _B.sub, _B.sub),
    operator.mul: (_B.fmul, _B.mul, _B.mul),
    operator.truediv: (_B.fdiv, None, None),
    operator.and_: (None, _B.and_, _B.and_),
    operator.or_: (None, _B.or_, _B.or_),
    operator.xor: (None, _B.xor, _B.xor),
    operator.lshift: (None, _B.shl, _B.shl),
    operator.rshift: (None, _B.ashr, _B.lshr),
    larger: (_larger, None, None),
}
for _symbol, _instructions in _INSTRUCTIONS.items():
    _define(_symbol, *_instructions)

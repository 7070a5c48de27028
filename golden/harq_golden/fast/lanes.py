"""A vector of 16-bit integers for compiled code, with one frame in each lane.

The operations are LLVM's own, which it lowers to the vector unit of whatever CPU it compiles for.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.registry import cpu_target
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import NDArray

from ..arrays import empty_aligned

Vector = Any
Rows = NDArray[np.int16]
"""(..., LANES), contiguous: vectors in memory."""

# A wider vector than the CPU's would give the same result, but run out of registers.
LANES = 32 if "+avx512bw" in cpu_target.target_context.codegen().magic_tuple()[2] else 16

_SHORTS = ir.VectorType(ir.IntType(16), LANES)
_INTS = ir.VectorType(ir.IntType(32), LANES)
_VECTOR = type("Lanes", (types.Type,), {})("Lanes")
register_model(type(_VECTOR))(partial(models.PrimitiveModel, be_type=_SHORTS))


def empty_rows(*shape: int) -> Rows:
    return empty_aligned((*shape, LANES), np.int16)


def _operation(result: Any, emit: Callable[..., Any]) -> Any:
    """A function for compiled code, whose instructions `emit(builder, *arguments)` writes."""

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = [
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Array)
            else value
            for kind, value in zip(signature.args, arguments, strict=True)
        ]
        return emit(builder, *values)

    by_count: dict[int, Callable[..., Any]] = {
        1: lambda context, a: (result(a), code),
        2: lambda context, a, b: (result(a, b), code),
        3: lambda context, a, b, c: (result(a, b, c), code),
        4: lambda context, a, b, c, d: (result(a, b, c, d), code),
    }
    return intrinsic(by_count[emit.__code__.co_argcount - 1])


def _row(builder: Any, data: Any, row: Any) -> Any:
    return builder.gep(builder.bitcast(data, _SHORTS.as_pointer()), [row])


def _store(builder: Any, data: Any, row: Any, vector: Any) -> None:
    builder.store(vector, _row(builder, data, row), align=2)


def _spread(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.VectorType(value.type, LANES)(None), value, _INTS.element(0))
    return builder.shuffle_vector(first, first, _INTS(None))


def _high_half(builder: Any, a: Any, b: Any) -> Any:
    product = builder.mul(builder.sext(a, _INTS), builder.sext(b, _INTS))
    return builder.trunc(builder.ashr(product, _INTS([16] * LANES)), _SHORTS)


def _rounded(builder: Any, data: Any, start: Any, factor: Any, limit: Any) -> Any:
    reals = ir.VectorType(limit.type, LANES)
    address = builder.bitcast(builder.gep(data, [start]), reals.as_pointer())
    values = builder.fmul(builder.load(address, align=4), _spread(builder, factor))
    for relation, bound in ("<", limit), (">", builder.fneg(limit)):
        bounds = _spread(builder, bound)
        values = builder.select(builder.fcmp_ordered(relation, values, bounds), values, bounds)
    name = f"llvm.rint.v{LANES}{limit.type.intrinsic_name}"
    rint = builder.module.declare_intrinsic(name, fnty=ir.FunctionType(reals, [reals]))
    return builder.trunc(builder.fptosi(builder.call(rint, [values]), _INTS), _SHORTS)


def _choice(relation: str) -> Any:
    return _operation(_VECTOR, lambda ir, a, b: ir.select(ir.icmp_signed(relation, a, b), a, b))


def _mask(relation: str) -> Any:
    def emit(builder: Any, vector: Any) -> Any:
        flags = builder.icmp_signed(relation, vector, _SHORTS(None))
        return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), ir.IntType(64))

    return _operation(types.int64, emit)


def _overload(symbol: Any, instruction: str) -> None:
    operation = _operation(_VECTOR, lambda builder, a, b: getattr(builder, instruction)(a, b))
    overload(symbol)(lambda a, b: (lambda a, b: operation(a, b)) if a == b == _VECTOR else None)


load = _operation(_VECTOR, lambda ir, data, row: ir.load(_row(ir, data, row), align=2))
store = _operation(types.void, _store)
splat = _operation(_VECTOR, lambda ir, value: _spread(ir, ir.trunc(value, _SHORTS.element)))
rounded = _operation(_VECTOR, _rounded)
"""`rounded(reals, start, factor, limit)`: the next reals times `factor`, held within `limit`."""
high_half = _operation(_VECTOR, _high_half)
"""The upper 16 bits of each product."""
larger, smaller = _choice(">"), _choice("<")
negative_lanes, zero_lanes = _mask("<"), _mask("==")
"""An integer with one bit for each lane, the first lowest."""

_overload(operator.add, "add")
_overload(operator.sub, "sub")
_overload(operator.lshift, "shl")
_overload(operator.rshift, "ashr")

"""A vector of 16-bit integers for compiled code, with one frame in each lane.

The operations are LLVM's own, which it lowers to the vector unit of whatever CPU it compiles for.
"""

import operator
from functools import partial, reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.registry import cpu_target
from numpy.typing import NDArray

from ..arrays import empty_aligned
from .intrinsics import define_operator, operation, register_type, spread

Shorts = Any
Rows = NDArray[np.int16]
"""(..., LANES), contiguous: vectors in memory."""
Masks = NDArray[np.int64]
"""One bit for each lane."""

_FEATURES = cpu_target.target_context.codegen().magic_tuple()[2]

# A wider vector than the CPU's would give the same result, but run out of registers.
LANES = 32 if "+avx512bw" in _FEATURES else 16

_SHORTS = ir.VectorType(ir.IntType(16), LANES)
_INTS = ir.VectorType(ir.IntType(32), LANES)
_VECTOR = register_type("Lanes", _SHORTS)
_spread = partial(spread, LANES)


def empty_rows(*shape: int) -> Rows:
    return empty_aligned((*shape, LANES), np.int16)


def across_lanes(frames: NDArray[Any]) -> NDArray[Any]:
    """(..., n) to a contiguous (n, frames), with frames of zeros that fill the last vector."""
    columns = frames.reshape(-1, frames.shape[-1]).T
    if spare := -columns.shape[1] % LANES:
        columns = np.concatenate([columns, np.zeros((len(columns), spare), frames.dtype)], 1)
    return np.ascontiguousarray(columns)


def _row(builder: Any, data: Any, row: Any) -> Any:
    return builder.gep(builder.bitcast(data, _SHORTS.as_pointer()), [row])


def _store(builder: Any, data: Any, row: Any, vector: Any) -> None:
    builder.store(vector, _row(builder, data, row), align=2)


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [each.type for each in arguments])
    return builder.call(builder.module.declare_intrinsic(name, fnty=kind), arguments)


def _prefetch(builder: Any, data: Any, row: Any) -> None:
    read_into_nearest_data_cache = map(ir.IntType(32), (0, 3, 1))
    address = _row(builder, data, row)
    _call(builder, "llvm.prefetch.p0", ir.VoidType(), address, *read_into_nearest_data_cache)


def _rounded_product(builder: Any, a: Any, b: Any) -> Any:
    if "+avx2" in _FEATURES:  # LLVM does not find this instruction by itself.
        name = "avx512.pmul.hr.sw.512" if LANES == 32 else "avx2.pmul.hr.sw"
        return _call(builder, f"llvm.x86.{name}", _SHORTS, a, b)
    product = builder.mul(builder.sext(a, _INTS), builder.sext(b, _INTS))
    nearest = builder.add(product, _INTS([2**14] * LANES))
    return builder.trunc(builder.ashr(nearest, _INTS([15] * LANES)), _SHORTS)


def _rounded(builder: Any, data: Any, start: Any, first: Any, second: Any, limit: Any) -> Any:
    reals = ir.VectorType(limit.type, LANES)
    values, *factors = (
        builder.load(builder.bitcast(address, reals.as_pointer()), align=4)
        for address in (builder.gep(data, [start]), first, second)
    )
    values = reduce(builder.fmul, factors, values)
    for relation, bound in ("<", limit), (">", builder.fneg(limit)):
        bounds = _spread(builder, bound)
        values = builder.select(builder.fcmp_ordered(relation, values, bounds), values, bounds)
    name = f"llvm.rint.v{LANES}{limit.type.intrinsic_name}"
    return builder.trunc(builder.fptosi(_call(builder, name, reals, values), _INTS), _SHORTS)


def _choice(relation: str) -> Any:
    return operation(_VECTOR, lambda ir, a, b: ir.select(ir.icmp_signed(relation, a, b), a, b))


def _mask(relation: str) -> Any:
    def emit(builder: Any, vector: Any) -> Any:
        flags = builder.icmp_signed(relation, vector, _SHORTS(None))
        return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), ir.IntType(64))

    return operation(types.int64, emit)


load = operation(_VECTOR, lambda ir, data, row: ir.load(_row(ir, data, row), align=2))
store = operation(types.void, _store)
prefetch = operation(types.void, _prefetch)
splat = operation(_VECTOR, lambda ir, value: _spread(ir, ir.trunc(value, _SHORTS.element)))
rounded = operation(_VECTOR, _rounded)
"""`rounded(reals, start, first, second, limit)`: the next reals, each times its two factors."""
rounded_product = operation(_VECTOR, _rounded_product)
"""Each product over 2^15, with halves rounded up."""
larger, smaller = _choice(">"), _choice("<")
negative_lanes, zero_lanes = _mask("<"), _mask("==")
"""An integer with one bit for each lane, the first lowest."""

define_operator(operator.add, _VECTOR, lambda ir, a, b: ir.add(a, b))
define_operator(operator.sub, _VECTOR, lambda ir, a, b: ir.sub(a, b))
define_operator(operator.rshift, _VECTOR, lambda ir, a, b: ir.ashr(a, b))

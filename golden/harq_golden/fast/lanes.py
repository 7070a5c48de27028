"""Vectors of 16-bit or 8-bit integers for compiled code, with one frame in each lane.

The operations are LLVM's own, which it lowers to the vector unit of whatever CPU it compiles for.
"""

import operator
from functools import reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.registry import cpu_target
from numpy.typing import DTypeLike, NDArray

from ..arrays import empty_aligned
from .intrinsics import call, define_operator, operation, register_type, spread

Vector = Any
Rows = NDArray[Any]
"""(..., lanes), contiguous: vectors in memory."""
Masks = NDArray[np.int64]
"""One bit for each lane."""

_FEATURES = cpu_target.target_context.codegen().magic_tuple()[2]

# A wider vector than the CPU's would give the same result, but run out of registers.
LANES = 32 if "+avx512bw" in _FEATURES else 16
"""Of 16 bits. There are twice as many of 8."""

_SHORTS, _BYTES = ir.VectorType(ir.IntType(16), LANES), ir.VectorType(ir.IntType(8), 2 * LANES)
SHORTS = register_type("Shorts", _SHORTS)
BYTES, UNSIGNED_BYTES = register_type("Bytes", _BYTES), register_type("UnsignedBytes", _BYTES)
"""Their sums saturate."""
_VECTOR_OF = {types.int16: SHORTS, types.int8: BYTES, types.uint8: UNSIGNED_BYTES}


def lanes_of(dtype: DTypeLike) -> int:
    return 2 * LANES // np.dtype(dtype).itemsize


def empty_rows(*shape: int, dtype: DTypeLike = np.int16) -> Rows:
    return empty_aligned((*shape, lanes_of(dtype)), dtype)


def across_lanes(frames: NDArray[Any], lanes: int = LANES) -> NDArray[Any]:
    """(..., n) to a contiguous (n, frames), with frames of zeros that fill the last vector."""
    columns = frames.reshape(-1, frames.shape[-1]).T
    if spare := -columns.shape[1] % lanes:
        columns = np.concatenate([columns, np.zeros((len(columns), spare), frames.dtype)], 1)
    return np.ascontiguousarray(columns)


def same(kind: Any) -> Any:
    return kind


def row_of(rows: Any) -> Any:
    return _VECTOR_OF[rows.dtype]


def is_narrow(vector: Any) -> bool:
    return bool(vector.type == _BYTES)


def constant(kind: Any, value: int) -> Any:
    return kind([value] * kind.count)


def lanewise(name: str, builder: Any, a: Any, b: Any) -> Any:
    """LLVM's intrinsic of that name."""
    return call(builder, f"llvm.{name}.v{a.type.count}{a.type.element}", a.type, a, b)


def _held_in(data: Any) -> Any:
    return _SHORTS if data.type == _SHORTS.element.as_pointer() else _BYTES


def _row(builder: Any, data: Any, row: Any) -> Any:
    return builder.gep(builder.bitcast(data, _held_in(data).as_pointer()), [row])


def _store(builder: Any, data: Any, row: Any, vector: Any) -> None:
    builder.store(vector, _row(builder, data, row), align=1)


def _prefetch(builder: Any, data: Any, row: Any) -> None:
    read_into_nearest_data_cache = map(ir.IntType(32), (0, 3, 1))
    address = builder.bitcast(_row(builder, data, row), _SHORTS.as_pointer())
    call(builder, "llvm.prefetch.p0", ir.VoidType(), address, *read_into_nearest_data_cache)


def _splat(kind: Any, builder: Any, value: Any) -> Any:
    return spread(kind.count, builder, builder.trunc(value, kind.element))


def _held(builder: Any, vector: Any, limit: Any) -> Any:
    low, high = (_splat(vector.type, builder, each) for each in (builder.neg(limit), limit))
    return lanewise("smin", builder, lanewise("smax", builder, vector, low), high)


def _rounded_product(builder: Any, vector: Any, fraction: Any) -> Any:
    if is_narrow(vector):  # No CPU multiplies bytes, so the even and the odd ones go apart.
        pairs, eight = builder.bitcast(vector, _SHORTS), constant(_SHORTS, 8)
        even, odd = (
            _rounded_product(builder, builder.ashr(each, eight), fraction)
            for each in (builder.shl(pairs, eight), pairs)
        )
        pairs = builder.or_(builder.and_(even, constant(_SHORTS, 255)), builder.shl(odd, eight))
        return builder.bitcast(pairs, _BYTES)
    factors = vector, _splat(_SHORTS, builder, fraction)
    if "+avx2" in _FEATURES:  # LLVM does not find this instruction by itself.
        name = "avx512.pmul.hr.sw.512" if LANES == 32 else "avx2.pmul.hr.sw"
        return call(builder, f"llvm.x86.{name}", _SHORTS, *factors)
    ints = ir.VectorType(ir.IntType(32), LANES)
    product = builder.mul(*(builder.sext(each, ints) for each in factors))
    nearest = builder.add(product, constant(ints, 2**14))
    return builder.trunc(builder.ashr(nearest, constant(ints, 15)), _SHORTS)


def _reals(builder: Any, rows: Any, data: Any) -> Any:
    """One for each lane of the rows."""
    kind = ir.VectorType(data.type.pointee, _held_in(rows).count)
    return builder.load(builder.bitcast(data, kind.as_pointer()), align=4)


def _are_finite(builder: Any, rows: Any, data: Any, start: Any) -> Any:
    values = _reals(builder, rows, builder.gep(data, [start]))
    flags = builder.fcmp_unordered("!=", builder.fsub(values, values), values.type(None))
    word = builder.bitcast(flags, ir.IntType(values.type.count))
    return builder.icmp_unsigned("==", word, word.type(0))


def _rounded(
    builder: Any, rows: Any, data: Any, start: Any, first: Any, second: Any, limit: Any
) -> Any:
    factors = builder.gep(data, [start]), first, second
    values = reduce(builder.fmul, [_reals(builder, rows, each) for each in factors])
    reals, lanes = values.type, values.type.count
    ints = ir.VectorType(ir.IntType(32), lanes)
    for relation, bound in ("<", limit), (">", builder.fneg(limit)):
        bounds = spread(lanes, builder, bound)
        values = builder.select(builder.fcmp_ordered(relation, values, bounds), values, bounds)
    name = f"llvm.rint.v{lanes}{limit.type.intrinsic_name}"
    return builder.trunc(builder.fptosi(call(builder, name, reals, values), ints), _held_in(rows))


def _replaced(builder: Any, old: Any, new: Any, places: Any) -> Any:
    # LLVM has no shuffle by variable places, but it knows one in this form.
    picked, wrapped = old.type(None), builder.and_(places, constant(old.type, old.type.count - 1))
    for lane in map(ir.IntType(32), range(old.type.count)):
        value = builder.extract_element(new, builder.extract_element(wrapped, lane))
        picked = builder.insert_element(picked, value, lane)
    return builder.select(builder.icmp_signed("<", places, old.type(None)), old, picked)


def _choice(name: str) -> Any:
    return operation(same, lambda ir, a, b: lanewise(name, ir, a, b))


def _mask(relation: str) -> Any:
    def emit(builder: Any, vector: Any) -> Any:
        flags = builder.icmp_signed(relation, vector, vector.type(None))
        return builder.zext(builder.bitcast(flags, ir.IntType(vector.type.count)), ir.IntType(64))

    return operation(types.int64, emit)


load = operation(row_of, lambda ir, data, row: ir.load(_row(ir, data, row), align=1))
store = operation(types.void, _store)
prefetch = operation(types.void, _prefetch)
splat = operation(SHORTS, lambda ir, value: _splat(_SHORTS, ir, value))
held = operation(same, _held)
"""`held(vector, limit)`: within ±limit."""
are_finite = operation(types.boolean, _are_finite)
"""`are_finite(rows, reals, start)`: the next reals, one for each lane of the rows."""
rounded = operation(row_of, _rounded)
"""`rounded(rows, reals, start, first, second, limit)`: the next reals times their two factors."""
rounded_product = operation(same, _rounded_product)
"""Each lane times a number over 2^15, with halves rounded up."""
replaced = operation(same, _replaced)
"""`replaced(old, new, places)`: each lane takes that place of `new`, unless it is negative."""
larger, smaller = _choice("smax"), _choice("smin")
negative_lanes, zero_lanes = _mask("<"), _mask("==")
"""An integer with one bit for each lane, the first lowest."""
lane_count = operation(types.int64, lambda ir, mask: ir.ctpop(mask))

define_operator(operator.add, SHORTS, lambda ir, a, b: ir.add(a, b))
define_operator(operator.add, BYTES, lambda ir, a, b: lanewise("sadd.sat", ir, a, b))
define_operator(operator.add, UNSIGNED_BYTES, lambda ir, a, b: lanewise("uadd.sat", ir, a, b))
define_operator(operator.rshift, SHORTS, lambda ir, a, b: ir.ashr(a, b))
for _kind in _VECTOR_OF.values():
    define_operator(operator.sub, _kind, lambda ir, a, b: ir.sub(a, b))

"""The metric of a path, for many frames at once. It is all that differs between the widths.

In 16 bits a branch gains x if its input bit is 0, and z if its parity bit is 0, and no sum wraps.

In 8 bits a branch costs the size of each LLR that it contradicts, and sums stop at 255. So only
unlikely paths saturate, and the order of a sum does not matter.
"""

from typing import Any

from llvmlite import ir
from numba import types

from .intrinsics import operation
from .lanes import BYTES, SHORTS, UNSIGNED_BYTES, constant, is_narrow, lanewise, same
from .saturating import HIGHEST_COST

PENALTY = 10_000
"""Of a state that the encoder is not in. It is above the 6G of `bcjr`: no path makes it up."""

_METRIC_OF = {SHORTS: SHORTS, BYTES: UNSIGNED_BYTES}
_LLR_OF = {metric: llr for llr, metric in _METRIC_OF.items()}


def _branch_metrics(builder: Any, x: Any, z: Any) -> Any:
    zero = x.type(None)
    metrics = [builder.add(x, z), x, z, zero]
    if is_narrow(x):
        both_ones = builder.add(*(lanewise("smax", builder, each, zero) for each in (x, z)))
        metrics = [builder.sub(both_ones, gain) for gain in metrics]
    together = ir.ArrayType(x.type, len(metrics))(None)
    for label, metric in enumerate(metrics):
        together = builder.insert_value(together, metric, label)
    return together


def _likelier(builder: Any, a: Any, b: Any) -> Any:
    return lanewise("umin" if is_narrow(a) else "smax", builder, a, b)


def _ratio(builder: Any, zero: Any, one: Any) -> Any:
    if not is_narrow(zero):
        return builder.sub(zero, one)
    signed = (builder.xor(each, constant(each.type, -128)) for each in (one, zero))
    return lanewise("ssub.sat", builder, *signed)


def _impossible(builder: Any, like: Any) -> Any:
    return constant(like.type, HIGHEST_COST if is_narrow(like) else -PENALTY)


branch_metrics = operation(lambda llr: types.UniTuple(_METRIC_OF[llr], 4), _branch_metrics)
"""`branch_metrics(x, z)`: for an input and a parity bit of 00, 01, 10 and 11."""
likelier = operation(same, _likelier)
ratio = operation(_LLR_OF.get, _ratio)
"""`ratio(zero, one)`: the LLR of a bit, from the best path for each of its values."""
impossible = operation(same, _impossible)
origin = operation(same, lambda _, first, best: best if is_narrow(best) else first)
"""`origin(first, best)`: which state's metric is taken off them all."""

"""Eight steps of max-log-MAP on one code block, with its states across the lanes of a vector.

The lower half of the vector runs forward from the block's start, and the upper half backward from
its end. Each step waits for the last, so the second half costs no time.

A branch loses x if its input bit is 1, and z if its parity bit is 1.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from ..arrays import Indices
from ..coding.trellis import NEXT, PARITY, PREVIOUS, STATES
from .intrinsics import operation, register_type
from .paths import PENALTY

STRIDE = STATES
"""The steps of one operation: their inputs fill a half of the vector."""

_WIDTH = 2 * STATES
_SHORT = ir.IntType(16)
_HALF, _WHOLE = ir.VectorType(_SHORT, STATES), ir.VectorType(_SHORT, _WIDTH)
_METRICS = register_type("BothEnds", _WHOLE)

_LANE = np.arange(_WIDTH)
_UPPER = _LANE >= STATES
_FIRST = STATES * _UPPER
"""The first lane of each lane's half."""
_SOURCE = np.hstack([PREVIOUS, NEXT]) + _FIRST
_PARITY = np.hstack([np.take_along_axis(PARITY, PREVIOUS, axis=1), PARITY])
_ZIPPED = _FIRST + _LANE % STATES // 2 + _LANE % 2 * _WIDTH
_LANE_OF_STEP = np.array([0, 4, 2, 6, 1, 5, 3, 7])
"""Where `_largest_of_each` leaves each vector's."""


def _shuffled(builder: Any, lanes: Indices, a: Any, b: Any = None) -> Any:
    """The lanes of `b`, or else zeros, are numbered after those of `a`."""
    numbers = ir.VectorType(ir.IntType(32), len(lanes))(lanes.tolist())
    return builder.shuffle_vector(a, b or a.type(None), numbers)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.icmp_signed(">", a, b), a, b)


def _row(builder: Any, data: Any, kind: Any, row: Any, offset: int = 0) -> Any:
    rows = builder.bitcast(data, kind.as_pointer())
    return builder.gep(rows, [builder.add(row, row.type(offset))])


def _load(builder: Any, values: Any, ahead: Any, behind: Any) -> Any:
    halves = (builder.load(_row(builder, values, _HALF, n), align=2) for n in (ahead, behind))
    return _shuffled(builder, _LANE, *halves)


def _steps(builder: Any, metrics: Any, x: Any, z: Any) -> tuple[Any, list[Any], list[Any]]:
    """The metrics after the steps, those before each, and each one's paths by input bit."""
    before, paths, xz = [], [], builder.add(x, z)
    for step in range(STRIDE):
        now = np.where(_UPPER, _WIDTH - 1 - step, step)
        losses = (
            _shuffled(builder, np.where(_PARITY[0], now, _WIDTH + _LANE), z),
            _shuffled(builder, now + _WIDTH * _PARITY[1], x, xz),
        )
        sources = (_shuffled(builder, lanes, metrics) for lanes in _SOURCE)
        before.append(metrics)
        paths.append(list(map(builder.sub, sources, losses)))
        metrics = _larger(builder, *paths[-1])
    return builder.sub(metrics, _shuffled(builder, _FIRST, metrics)), before, paths


def _largest_of_each(builder: Any, vectors: list[Any]) -> Any:
    """Eight vectors to one, which has the largest value of each half of each."""
    while len(vectors) > 1:
        vectors = [
            _larger(builder, *(_shuffled(builder, _ZIPPED + n, a, b) for n in (0, STATES // 2)))
            for a, b in zip(vectors[::2], vectors[1::2], strict=True)
        ]
    return vectors[0]


def _approach(builder: Any, metrics: Any, x: Any, z: Any, kept: Any, ahead: Any) -> Any:
    metrics, before, _ = _steps(builder, metrics, x, z)
    first = builder.mul(ahead, ahead.type(STRIDE))
    for step, each in enumerate(before):
        builder.store(each, _row(builder, kept, _WHOLE, first, step), align=2)
    return metrics


def _depart(builder: Any, metrics: Any, x: Any, z: Any, kept: Any, behind: Any) -> Any:
    metrics, _, paths = _steps(builder, metrics, x, z)
    first = builder.mul(behind, behind.type(STRIDE))
    totals = []
    for step, by_bit in enumerate(paths):
        met = builder.load(_row(builder, kept, _WHOLE, first, STRIDE - 1 - step), align=2)
        rest = _shuffled(builder, _LANE ^ STATES, met)
        totals.append([builder.add(path, rest) for path in by_bit])
    zero, one = (_largest_of_each(builder, list(each)) for each in zip(*totals, strict=True))
    in_time = np.r_[_LANE_OF_STEP, STATES + _LANE_OF_STEP[::-1]]
    both = builder.insert_value(ir.ArrayType(_WHOLE, 2)(None), metrics, 0)
    return builder.insert_value(both, _shuffled(builder, in_time, builder.sub(zero, one)), 1)


def _store(builder: Any, values: Any, ahead: Any, behind: Any, vector: Any) -> None:
    for row, lanes in zip((ahead, behind), np.split(_LANE, 2), strict=True):
        builder.store(_shuffled(builder, lanes, vector), _row(builder, values, _HALF, row), align=2)


both_at_rest = operation(_METRICS, lambda _: _WHOLE((-PENALTY * (_LANE != _FIRST)).tolist()))
load_ends = operation(_METRICS, _load)
"""`load_ends(values, ahead, behind)`: the two strides of those numbers, in time order."""
store_ends = operation(types.void, _store)
approach = operation(_METRICS, _approach)
"""The next metrics, before the two recursions have met. Those on the way go into `kept`."""
depart = operation(types.UniTuple(_METRICS, 2), _depart)
"""The next metrics and the steps' a-posteriori LLRs, after they have met."""

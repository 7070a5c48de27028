"""Splitting a plan so that every share can judge its own bins."""

from collections.abc import Sequence

from harq_golden import HarqError
from harq_golden.errors import whole_number

from ..case import BulkCase
from . import Plan

_BENCH_COST = 2
"""Of a case with Python on every clock, in cases of the player."""


def by_design(plan: Plan) -> list[Plan]:
    """A design's bins are hit by its own cases."""
    return [
        Plan(
            {name: case for name, case in plan.cases.items() if case.design.name == design},
            [each for each in plan.bins if each.design == design],
        )
        for design in dict.fromkeys(case.design.name for case in plan.cases.values())
    ]


def share(parts: Sequence[Plan], index: int, count: int) -> Plan:
    """Share `index` of `count`, from 1. The dearest part left goes to the lightest share."""
    whole_number("the number of shards", count, 1, 2**31)
    whole_number("the shard", index, 1, count)
    if count > len(parts):
        raise HarqError(f"this regression splits into at most {len(parts)} shards, not {count}")
    shares: list[list[Plan]] = [[] for _ in range(count)]
    loads = [0] * count
    for part in sorted(parts, key=_cost, reverse=True):
        lightest = loads.index(min(loads))
        shares[lightest].append(part)
        loads[lightest] += _cost(part)
    chosen = shares[index - 1]
    cases = {name: case for part in chosen for name, case in part.cases.items()}
    return Plan(cases, [each for part in chosen for each in part.bins])


def _cost(part: Plan) -> int:
    return sum(1 if isinstance(case, BulkCase) else _BENCH_COST for case in part.cases.values())

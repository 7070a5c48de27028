"""Verilator's line and toggle coverage of the exported Verilog, under the regression's cases."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from harq_golden import HarqError
from harq_tb.case import BulkCase

from ....backends.simulators.build import verilog_of
from ..replay import Replay, altered_player
from .idle_nets import UNREAD, Gates
from .points import FLAGS, CoveragePoint, instrumented, points, take_counts
from .waivers import waiver

_WATCH_A_NET = ("toggle", "branch", "arm")


class Hole(NamedTuple):
    kind: str
    where: str
    reason: str | None
    """None if nothing explains it."""


class CodeCoverage(NamedTuple):
    """`lines` and `toggles` are the points that were hit, and all of them."""

    lines: tuple[int, int]
    toggles: tuple[int, int]
    holes: Counter[Hole]
    """With the number of points in each."""


def measure(cases: Sequence[BulkCase], seed: int, folder: Path) -> CodeCoverage:
    """Run some cases of one design. `seed` draws their stimulus, and `folder` is for work."""
    design = cases[0].design
    verilog = verilog_of(design)
    tool, model = altered_player(design, instrumented(verilog), FLAGS, "-Og")
    counts: Counter[str] = Counter()
    for case in cases:
        Replay(case, seed, tool, folder, model)
        counts.update(take_counts(folder))

    outcomes = list(points(counts, verilog))
    lines = [hit for point, hit in outcomes if point.kind != "toggle"]
    toggles = [hit for point, hit in outcomes if point.kind == "toggle"]
    if not (lines and toggles):
        raise HarqError("Verilator reported no coverage points; its format may have changed")
    missed = [point for point, hit in outcomes if not hit]
    holes = Counter(_holes(design.name, missed, Gates(verilog, folder)))
    return CodeCoverage((sum(lines), len(lines)), (sum(toggles), len(toggles)), holes)


def _holes(design: str, missed: list[CoveragePoint], gates: Gates) -> Iterator[Hole]:
    """That of each point. Points of one word that share their reason lie in one hole."""
    nets = {point: gates.net(point.module + point.wire, point.bit) for point in missed}
    watched = {point: net for point, net in nets.items() if point.kind in _WATCH_A_NET}
    idle = gates.reasons([net for net in dict.fromkeys(watched.values()) if net is not None])
    for point in missed:
        net, wire = nets[point], point.module + point.wire
        where = gates.names.of(net, "logic") if isinstance(net, int) else wire
        if wire in gates.removed:
            yield Hole(point.kind, f"logic in {point.module[:-1]}", UNREAD)
        elif point in watched and net in idle:
            yield Hole(point.kind, re.sub(r"\[\d+\]$", "", where), idle[net])
        else:
            yield Hole(point.kind, where, waiver(design, point.kind, where))

"""Verilator's line and toggle coverage of the exported Verilog, under the regression's cases."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from harq_golden import HarqError
from harq_tb.case import BulkCase

from ....backends.simulators.build import build, verilog_of
from ....backends.simulators.player import player_harness
from ....backends.simulators.tools import Simulator, find_simulator
from ..replay import Replay
from .idle_nets import UNREAD, Gates
from .points import FLAGS, CoveragePoint, instrumented, points, take_counts
from .waivers import waiver

_WATCH_A_NET = ("toggle", "branch", "arm")


@dataclass(frozen=True)
class Hole:
    kind: str
    where: str
    points: int
    reason: str | None
    """None if nothing explains it."""


@dataclass(frozen=True)
class CodeCoverage:
    """`lines` and `toggles` are the points that were hit, and all of them."""

    design: str
    lines: tuple[int, int]
    toggles: tuple[int, int]
    holes: tuple[Hole, ...]


def measure(cases: Sequence[BulkCase], seed: int, folder: Path) -> CodeCoverage:
    """Run some cases of one design. `seed` draws their stimulus, and `folder` is for work."""
    design, tool = cases[0].design, find_simulator(Simulator.VERILATOR)
    verilog, harness = verilog_of(design), player_harness(design)
    gates = Gates(verilog, folder)
    harness = replace(
        harness,
        verilog={**harness.verilog, "dut.v": instrumented(verilog)},
        verilator_flags=(*harness.verilator_flags, *FLAGS),
        optimisation="-Og",
    )
    model = build(design, harness, tool, False)
    counts: Counter[str] = Counter()
    for case in cases:
        Replay(case, seed, tool, folder, model)
        counts.update(take_counts(folder))

    outcomes = list(points(counts, verilog))
    lines = [hit for point, hit in outcomes if point.kind != "toggle"]
    toggles = [hit for point, hit in outcomes if point.kind == "toggle"]
    if not (lines and toggles):
        raise HarqError("Verilator reported no coverage points; its format may have changed")
    holes = tuple(_holes(design.name, [point for point, hit in outcomes if not hit], gates))
    return CodeCoverage(design.name, (sum(lines), len(lines)), (sum(toggles), len(toggles)), holes)


def _holes(design: str, missed: list[CoveragePoint], gates: Gates) -> Iterator[Hole]:
    """Points of one word that share their reason make one hole."""
    nets = {point: gates.net(point.module + point.wire, point.bit) for point in missed}
    watched = {point: net for point, net in nets.items() if point.kind in _WATCH_A_NET}
    idle = gates.reasons([net for net in dict.fromkeys(watched.values()) if net is not None])
    holes: Counter[tuple[str, str, str | None]] = Counter()
    for point in missed:
        net, wire = nets[point], point.module + point.wire
        where = gates.names.of(net, "logic") if isinstance(net, int) else wire
        if wire in gates.removed:
            holes[point.kind, f"logic in {point.module[:-1]}", UNREAD] += 1
        elif point in watched and net in idle:
            holes[point.kind, re.sub(r"\[\d+\]$", "", where), idle[net]] += 1
        else:
            holes[point.kind, where, waiver(design, point.kind, where)] += 1
    return (Hole(kind, where, count, reason) for (kind, where, reason), count in holes.items())

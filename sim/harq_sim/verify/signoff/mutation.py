"""Whether the regression's cases catch seeded faults in the cores."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from harq_tb.plan.case import BulkCase, rng_of

from ...backends.simulators.build import build, verilog_of
from ...backends.simulators.player import player_harness
from ...backends.simulators.tools import Simulator, find_simulator
from ...cache import make_folder
from .equivalence import proved_equivalent
from .netlist import Netlist
from .replay import Replay, cases_of

SHARES = {
    "receiver": 184,
    "soft_buffer": 136,
    "transmitter": 90,
    "rate_matcher": 64,
    "controller": 46,
    "demapper": 30,
    "deinterleaver": 32,
    "interleaver": 26,
    "mapper": 16,
    "descrambler": 14,
    "scrambler": 12,
}
"""The mutants of each design in a full run, in proportion to its nets."""


@dataclass(frozen=True)
class Mutant:
    design: str
    description: str
    verdict: Literal["killed", "equivalent", "missed"]
    case: str | None
    """The cheapest case that fails on it."""


def mutate(design: str, count: int, seed: int, folder: Path) -> list[Mutant]:
    """Judge `count` faults by the design's cases. `seed` draws both, and `folder` is for work."""
    return mutate_under(cases_of(design), count, seed, folder)


def mutate_under(cases: Sequence[BulkCase], count: int, seed: int, folder: Path) -> list[Mutant]:
    """The same for any cases of one design."""
    design, tool = cases[0].design, find_simulator(Simulator.VERILATOR)
    make_folder(folder, "choose another folder")
    netlist = Netlist(verilog_of(design), folder)
    faults = netlist.draw(count, rng_of(f"{design.name} faults", seed))
    harness = player_harness(design)
    verilog = {**harness.verilog, "dut.v": netlist.verilog(faults)}
    # Verilator would stop at a multiplexer with two selects, though no port need show it.
    harness = replace(harness, verilog=verilog, verilator_flags=["--no-assert"])
    model = build(design, harness, tool, False)

    faultless = [*model, "+mutant=0"]
    replays = [Replay(case, seed, tool, folder / case.name, faultless) for case in cases]
    replays.sort(key=lambda replay: replay.clocks)

    def killer(number: int) -> str | None:
        failing = (each for each in replays if each.fails_on([*model, f"+mutant={number}"]))
        return next((each.case.name for each in failing), None)

    killers = {fault: killer(number) for number, fault in enumerate(faults, 1)}
    survivors = [fault for fault in faults if not killers[fault]]
    proved = dict(zip(survivors, proved_equivalent(netlist, survivors), strict=True))
    return [
        Mutant(
            design.name,
            str(fault),
            "killed" if case else "equivalent" if proved[fault] else "missed",
            case,
        )
        for fault, case in killers.items()
    ]

"""Whether the regression's cases catch seeded faults in the cores."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from harq_tb.case import BulkCase, rng_of

from ...backends.simulators.build import verilog_of
from .equivalence import proved_equivalent
from .netlist import Netlist
from .replay import Replay, altered_player

_NETS_PER_MUTANT = 34
_LEAST_PER_DESIGN = 30


class Mutant(NamedTuple):
    design: str
    description: str
    verdict: Literal["killed", "equivalent", "missed"]
    case: str | None
    """The cheapest case that fails on it."""


def mutate(
    cases: Sequence[BulkCase], seed: int, folder: Path, count: int | None = None
) -> list[Mutant]:
    """Judge faults by some cases of one design. `seed` draws both, and `folder` is for work.

    Without a `count`, their number follows that of the nets.
    """
    design = cases[0].design
    netlist = Netlist(verilog_of(design), folder, design.mutated)
    count = count or max(len(netlist.nets) // _NETS_PER_MUTANT, _LEAST_PER_DESIGN)
    faults = netlist.draw(count, rng_of(f"{design.name} faults", seed))
    # Verilator would stop at a multiplexer with two selects, though no port need show it.
    tool, model = altered_player(design, netlist.verilog(faults), ["--no-assert"])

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

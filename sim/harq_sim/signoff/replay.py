"""The regression's cases for one design, played on another build of it."""

from collections.abc import Sequence
from pathlib import Path

from harq_golden import HarqError
from harq_tb.plan import make_plan
from harq_tb.plan.case import BulkCase, LoopCase
from harq_tb.plan.long_cases import long_cases
from harq_tb.scoreboard import Mismatch, check
from harq_tb.transactions import Trace

from ..simulation.player import play
from ..simulation.tools import Tool


def cases_of(design: str) -> list[BulkCase]:
    """Those of the regression, and the long ones. The player stands in for the pyuvm bench."""
    cases = [
        case
        if isinstance(case, BulkCase)
        else BulkCase(
            case.name,
            case.design,
            case.commands,
            len(case.resets),
            stalls=case.stalls,
            budget=case.budget,
        )
        for case in (*make_plan().cases.values(), *long_cases())
        if not isinstance(case, LoopCase) and case.design.name == design
    ]
    if not cases:
        raise HarqError(f"the regression has no design called {design!r}")
    return cases


class Replay:
    """One case with its commands drawn, to be played any number of times."""

    def __init__(self, case: BulkCase, seed: int, tool: Tool, folder: Path) -> None:
        self.case = case
        self._commands = case.commands(case.rng(seed))
        self._seed, self._tool, self._folder = seed, tool, folder

    def fails_on(self, model: Sequence[str]) -> bool:
        try:
            self._run(model)
        except Mismatch:
            return True
        return False

    def must_pass(self, model: Sequence[str]) -> int:
        """Returns about how many clocks it took."""
        try:
            trace = self._run(model)
        except Mismatch as mismatch:
            raise HarqError(f"{self.case.name} fails without any fault: {mismatch}") from None
        return max(trace.output_ends, default=0) * (1 + self.case.resets)

    def _run(self, model: Sequence[str]) -> Trace:
        case = self.case
        trace = play(
            case.design,
            self._commands,
            self._tool,
            self._folder,
            stalls=case.stalls,
            resets=case.resets,
            seed=self._seed,
            model=model,
        )
        return check(case.design, trace, case.budget).trace

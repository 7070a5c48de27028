"""What a regression found."""

import shlex
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

from harq_tb.coverage import Bin
from harq_tb.transactions import Trace

from ...backends.simulators.complaints import printable
from ...backends.simulators.tools import Simulator
from ..dut.loss import Loss
from .diagnosis.causes import Diagnosis
from .selection import Scope


def case_label(name: str, seed: int | None) -> str:
    """What tells a case from all others of its run."""
    return name if seed is None else f"{name} [seed {seed}]"


@dataclass(frozen=True)
class CaseResult:
    name: str
    failure: str | None
    """One line that says what went wrong, or None if the case passed."""
    seconds: float = 0
    folder: Path | None = None
    """Where a simulator left its log and, if asked for, its waves.vcd."""
    trace: Trace | None = field(default=None, compare=False, repr=False)
    """All that crossed the ports, if the scoreboard refused it."""
    seed: int | None = field(default=None, kw_only=True)
    """Its own, in a run of several."""
    loss: Loss | None = field(default=None, kw_only=True)
    """Against floating point, if the case measures that."""

    @property
    def label(self) -> str:
        return case_label(self.name, self.seed)


@dataclass(frozen=True, kw_only=True)
class Findings:
    seed: int
    more_seeds: tuple[int, ...] = ()
    """Every case ran with each of these too."""
    cases: tuple[CaseResult, ...]
    coverage: dict[Bin, bool]
    """Whether each bin, a (group, design, label), was hit."""
    whole: bool
    """Whether every case ran. Only then does a bin that was not hit fail the run."""

    @property
    def seeds(self) -> tuple[int, ...]:
        return self.seed, *self.more_seeds

    @property
    def seed_words(self) -> str:
        if not self.more_seeds:
            return f"seed {self.seed}"
        is_range = all(later == earlier + 1 for earlier, later in pairwise(self.seeds))
        ends = f"{self.seed}..{self.seeds[-1]}"
        return f"seeds {ends if is_range else ','.join(map(str, self.seeds))}"

    @property
    def failures(self) -> list[CaseResult]:
        return [case for case in self.cases if case.failure]

    @property
    def holes(self) -> list[Bin]:
        """The bins that fail the run."""
        return [each for each, hit in self.coverage.items() if self.whole and not hit]

    @property
    def ok(self) -> bool:
        return bool(self.cases) and not self.failures and not self.holes

    def summary(self) -> str:
        failed, hit = len(self.failures), sum(self.coverage.values())
        return (
            f"{len(self.cases) - failed} cases passed, {failed} failed,"
            f" {hit} of {len(self.coverage)} bins hit{'' if self.whole else ' (a partial run)'}"
        )

    def groups(self) -> dict[str, tuple[int, int]]:
        """The bins hit and the bins in all, for each coverage group."""
        totals = Counter(each.group for each in self.coverage)
        hits = Counter(each.group for each, hit in self.coverage.items() if hit)
        return {group: (hits[group], total) for group, total in totals.items()}


@dataclass(frozen=True, kw_only=True)
class Report(Findings):
    simulator: Simulator
    scope: Scope
    not_run: tuple[str, ...] = ()
    """The chosen cases that were left when a failure stopped the run."""
    diagnosis: Diagnosis = field(default_factory=Diagnosis)
    """Of a user's design."""
    page: Path | None = None
    """The HTML report."""

    @property
    def losses(self) -> dict[str, Loss]:
        """By the label of each case that measured one."""
        return {case.label: case.loss for case in self.cases if case.loss}

    def seed_of(self, case: CaseResult) -> int:
        return self.seed if case.seed is None else case.seed

    def replay_command(self, case: CaseResult) -> str:
        options = ["--sim", self.simulator, "--seed", str(self.seed_of(case)), "--case", case.name]
        options += self.scope.options()
        return shlex.join(["harq", "regress", *options, "--waves", "--out", "build/replay"])

    def write_junit(self, path: Path) -> None:
        """A whole run has one more test case, `coverage`."""
        rows = [(case.label, case.seconds, case.failure, self._detail(case)) for case in self.cases]
        if self.whole:
            holes = f"{len(self.holes)} bins were not hit" if self.holes else None
            rows.append(("coverage", 0, holes, "\n".join(map(": ".join, self.holes))))
        classname = printable(".".join((self.simulator, *self.scope.words())))
        suites = ElementTree.Element("testsuites")
        suite = ElementTree.SubElement(
            suites,
            "testsuite",
            name=f"harq regress {classname}, {self.seed_words}",
            tests=str(len(rows) + len(self.not_run)),
            skipped=str(len(self.not_run)),
            failures=str(sum(bool(failure) for _, _, failure, _ in rows)),
            errors="0",
        )
        for name, seconds, failure, detail in rows:
            case = ElementTree.SubElement(
                suite, "testcase", classname=classname, name=name, time=f"{seconds:.2f}"
            )
            if failure:
                ElementTree.SubElement(case, "failure", message=printable(failure)).text = detail
        for name in self.not_run:
            case = ElementTree.SubElement(suite, "testcase", classname=classname, name=name)
            ElementTree.SubElement(case, "skipped", message="a failure stopped the run")
        ElementTree.indent(suites)
        ElementTree.ElementTree(suites).write(path, encoding="utf-8", xml_declaration=True)

    def _detail(self, case: CaseResult) -> str:
        lines = [self.replay_command(case)]
        for cause in self.diagnosis.causes:
            if case.label in cause.cases:
                lines += [f"cause: {cause.text}", *(f"  {line}" for line in cause.lines())]
        return "\n".join(map(printable, lines))

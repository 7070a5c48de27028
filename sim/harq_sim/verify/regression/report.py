"""What a regression found."""

import shlex
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

from harq_tb.coverage import Bin
from harq_tb.transactions import Trace

from ...backends.simulators.complaints import printable
from ...backends.simulators.tools import Simulator
from .selection import Scope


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


@dataclass(frozen=True, kw_only=True)
class Findings:
    seed: int
    cases: tuple[CaseResult, ...]
    coverage: dict[Bin, bool]
    """Whether each bin, a (group, design, label), was hit."""
    whole: bool
    """Whether every case ran. Only then does a bin that was not hit fail the run."""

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

    def replay_command(self, case: CaseResult) -> str:
        options = ["--sim", self.simulator, "--seed", str(self.seed), "--case", case.name]
        options += self.scope.options()
        return shlex.join(["harq", "regress", *options, "--waves", "--out", "build/replay"])

    def write_junit(self, path: Path) -> None:
        """A whole run has one more test case, `coverage`."""
        rows = [
            (case.name, case.seconds, case.failure, printable(self.replay_command(case)))
            for case in self.cases
        ]
        if self.whole:
            holes = f"{len(self.holes)} bins were not hit" if self.holes else None
            rows.append(("coverage", 0, holes, "\n".join(map(": ".join, self.holes))))
        classname = printable(".".join((self.simulator, *self.scope.words())))
        suites = ElementTree.Element("testsuites")
        suite = ElementTree.SubElement(
            suites,
            "testsuite",
            name=f"harq regress {classname}, seed {self.seed}",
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

"""What the checks found, and the verdict that the test plan draws from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from fnmatch import filter as matching
from typing import NamedTuple

from harq_tb.coverage import Bin
from harq_tb.requirements import Requirement


class Status(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    NOT_RUN = "not run"


class Table(NamedTuple):
    caption: str
    rows: Sequence[Sequence[object]]
    """The first is the heading."""


@dataclass(frozen=True)
class Evidence:
    """Of one check."""

    summary: str
    tests: Mapping[str, str | None]
    """Each test's failure, or None if it passed."""
    bins: Mapping[Bin, bool] = field(default_factory=dict)
    figures: Mapping[str, int] = field(default_factory=dict)
    tables: Sequence[Table] = ()
    seconds: float = 0

    @property
    def failures(self) -> list[str]:
        failed = [f"{name}: {failure}" for name, failure in self.tests.items() if failure]
        holes = [f"not hit: {': '.join(each)}" for each, hit in self.bins.items() if not hit]
        return [*failed, *holes] if self.tests else ["no test ran"]


class Judgement(NamedTuple):
    requirement: Requirement
    status: Status
    tests: tuple[int, int]
    """Those that passed, and all that ran."""
    bins: tuple[int, int]


@dataclass(frozen=True)
class SignOff:
    seed: int
    evidence: Mapping[str, Evidence]
    """By the name of the check."""
    requirements: Sequence[Requirement]

    @property
    def judgements(self) -> list[Judgement]:
        return list(map(self._judge, self.requirements))

    @property
    def status(self) -> Status:
        """Passed only if every requirement is. A failure that none names still fails."""
        statuses = {each.status for each in self.judgements}
        if Status.FAILED in statuses or any(each.failures for each in self.evidence.values()):
            return Status.FAILED
        return Status.PASSED if statuses == {Status.PASSED} else Status.NOT_RUN

    @property
    def figures(self) -> dict[str, int]:
        return {name: n for each in self.evidence.values() for name, n in each.figures.items()}

    def _judge(self, requirement: Requirement) -> Judgement:
        ran = {
            f"{check}:{name}": not failure
            for check, each in self.evidence.items()
            for name, failure in each.tests.items()
        }
        tests = [passed for name, passed in ran.items() if requirement.names_test(name)]
        bins = {
            each: hit
            for found in self.evidence.values()
            for each, hit in found.bins.items()
            if requirement.names_bin(each)
        }
        # A name that finds nothing, although its check ran, must not pass for a success.
        is_whole = requirement.checks <= set(self.evidence)
        due = [each for each in requirement.tests if each.partition(":")[0] in self.evidence]
        missing = not all(matching(ran, each) for each in due) or (
            is_whole and {each.group for each in bins} != set(requirement.bins)
        )
        if missing or not all([*tests, *bins.values()]):
            status = Status.FAILED
        else:
            status = Status.PASSED if is_whole else Status.NOT_RUN
        return Judgement(
            requirement, status, (sum(tests), len(tests)), (sum(bins.values()), len(bins))
        )

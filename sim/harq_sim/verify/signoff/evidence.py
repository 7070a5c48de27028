"""What the checks found, and the verdict that the test plan draws from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from fnmatch import filter as matching
from typing import NamedTuple

from harq_tb.coverage import Bin
from harq_tb.requirements import PlanRequirement


class SignOffStatus(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    NOT_RUN = "not run"

    @staticmethod
    def of(passed: bool) -> "SignOffStatus":
        return SignOffStatus.PASSED if passed else SignOffStatus.FAILED


@dataclass(frozen=True)
class Evidence:
    """Of one check."""

    summary: str
    tests: Mapping[str, str | None]
    """Each test's failure, or None if it passed."""
    bins: Mapping[Bin, bool] = field(default_factory=dict)
    figures: Mapping[str, int] = field(default_factory=dict)
    tables: Mapping[str, Sequence[Sequence[object]]] = field(default_factory=dict)
    """By caption. The first row of each is its heading."""
    seconds: float = 0

    @property
    def failures(self) -> list[str]:
        failed = [f"{name}: {failure}" for name, failure in self.tests.items() if failure]
        holes = [f"not hit: {': '.join(each)}" for each, hit in self.bins.items() if not hit]
        return [*failed, *holes] if self.tests else ["no test ran"]


class Judgement(NamedTuple):
    requirement: PlanRequirement
    status: SignOffStatus
    tests: tuple[int, int]
    """Those that passed, and all that ran."""
    bins: tuple[int, int]
    unmatched: list[str]
    """Its patterns and groups that find nothing, although their checks ran."""

    @property
    def remark(self) -> str:
        return f"; nothing matches {', '.join(self.unmatched)}" if self.unmatched else ""


@dataclass(frozen=True)
class SignOff:
    seed: int
    evidence: Mapping[str, Evidence]
    """By the name of the check."""
    requirements: Sequence[PlanRequirement]

    @property
    def judgements(self) -> list[Judgement]:
        return list(map(self._judge, self.requirements))

    @property
    def status(self) -> SignOffStatus:
        """Passed only if every requirement is. A failure that none names still fails."""
        statuses = {each.status for each in self.judgements}
        failures = any(each.failures for each in self.evidence.values())
        if failures or SignOffStatus.FAILED in statuses:
            return SignOffStatus.FAILED
        return SignOffStatus.PASSED if statuses == {SignOffStatus.PASSED} else SignOffStatus.NOT_RUN

    @property
    def figures(self) -> dict[str, int]:
        return {name: n for each in self.evidence.values() for name, n in each.figures.items()}

    def _judge(self, requirement: PlanRequirement) -> Judgement:
        ran = {
            f"{check}:{name}": not failure
            for check, each in self.evidence.items()
            for name, failure in each.tests.items()
        }
        due = [each for each in requirement.tests if each.partition(":")[0] in self.evidence]
        is_whole = len(due) == len(requirement.tests)
        tests = {name: ran[name] for pattern in due for name in matching(ran, pattern)}
        bins = {
            each: hit
            for found in self.evidence.values()
            for each, hit in found.bins.items()
            if each.group in requirement.bins and requirement.design in (None, each.design)
        }
        unmatched = [pattern for pattern in due if not matching(tests, pattern)]
        if is_whole:
            unmatched += sorted(set(requirement.bins) - {each.group for each in bins})
        if unmatched or not all([requirement.tests, *tests.values(), *bins.values()]):
            status = SignOffStatus.FAILED
        else:
            status = SignOffStatus.PASSED if is_whole else SignOffStatus.NOT_RUN
        counts = [(sum(each.values()), len(each)) for each in (tests, bins)]
        return Judgement(requirement, status, counts[0], counts[1], unmatched)

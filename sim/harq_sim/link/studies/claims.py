"""The one rule by which measured intervals decide a claim."""

from collections import Counter
from collections.abc import Mapping
from enum import StrEnum
from math import isfinite
from statistics import NormalDist
from typing import NamedTuple

from ..results.estimate import CONFIDENCE, DEVIATIONS, Estimate, plus_minus

TOLERANCE = 0.1
"""The dB by which a link may fall behind, and still be no worse."""

RULE = (
    "A claim is a set of comparisons. Their 95 % intervals are widened for their number"
    " (Bonferroni), so that they hold together. The claim is confirmed if every interval lies on"
    " its side, contradicted if any lies wholly on the other, and otherwise not resolved."
    f' "Beats" means a gain above 0. "No worse" and "best" allow a loss of {TOLERANCE} dB.'
)


class ClaimStatus(StrEnum):
    CONFIRMED = "confirmed"
    NOT_RESOLVED = "not resolved"
    CONTRADICTED = "contradicted"


class Claim(NamedTuple):
    claim: str
    verdict: ClaimStatus
    evidence: str


def verdicts(gains: Mapping[str, Estimate], floor: float = 0) -> dict[str, ClaimStatus]:
    """Whether each gain lies above `floor`, with intervals that hold all at once."""
    widening = NormalDist().inv_cdf(1 - (1 - CONFIDENCE) / 2 / max(len(gains), 1)) / DEVIATIONS

    def verdict(value: float, low: float, high: float) -> ClaimStatus:
        if isfinite(value):
            low, high = (value + widening * (end - value) for end in (low, high))
        if low > floor:
            return ClaimStatus.CONFIRMED
        return ClaimStatus.CONTRADICTED if high < floor else ClaimStatus.NOT_RESOLVED

    return {case: verdict(*each) for case, each in gains.items()}


def judge(claim: str, gains: Mapping[str, Estimate], floor: float = 0, unit: str = "dB") -> Claim:
    """The claim that every gain lies above `floor`."""
    if not gains:
        return Claim(claim, ClaimStatus.NOT_RESOLVED, "No link meets the target FER.")
    each = verdicts(gains, floor)
    counts = Counter(each.values())
    verdict = next(worst for worst in reversed(ClaimStatus) if counts[worst])
    case = min((case for case in gains if each[case] is verdict), key=lambda case: gains[case])
    least = gains[case]
    size = plus_minus(least, 2, "+") if isfinite(least.value) else f"{least.value:+}"
    confirmed, unresolved, contradicted = (counts[status] for status in ClaimStatus)
    return Claim(
        claim,
        verdict,
        f"Comparisons: {confirmed} for, {contradicted} against, {unresolved} open."
        f" Weakest: {size} {unit} ({case}).",
    )


def exactly(claim: str, holds: bool, evidence: str) -> Claim:
    """A claim that is computed, and has no interval."""
    return Claim(claim, ClaimStatus.CONFIRMED if holds else ClaimStatus.CONTRADICTED, evidence)

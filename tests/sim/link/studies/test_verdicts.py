from math import inf

import numpy as np
import pytest

from harq_sim.link.results.estimate import Estimate
from harq_sim.link.studies.claims import judge
from harq_sim.link.studies.comparing import difference, mean_shift, pooled
from harq_sim.link.thresholds import HIGHEST, Thresholds, saving


def about(value, margin=0.1):
    return Estimate(value, value - margin, value + margin)


def needing(level):
    return Thresholds(np.minimum(level + np.linspace(0, 1, 100), HIGHEST), 0.1)


@pytest.mark.parametrize(
    ("values", "floor", "verdict"),
    [
        ([0.3, 0.5], 0, "confirmed"),
        ([0.3, 0.05], 0, "not resolved"),
        ([0.3, -0.05], 0, "not resolved"),
        ([0.3, 0.05, -0.3], 0, "contradicted"),
        ([0.05], -0.1, "confirmed"),
        ([-0.15], -0.1, "not resolved"),
        ([-0.25], -0.1, "contradicted"),
        ([], 0, "not resolved"),
    ],
)
def test_the_rule(values, floor, verdict):
    assert judge("", {str(each): about(each) for each in values}, floor).verdict == verdict


@pytest.mark.parametrize(("value", "alone"), [(0.13, "confirmed"), (-0.13, "contradicted")])
def test_many_comparisons_need_more_evidence(value, alone):
    assert judge("", {"a": about(value)}).verdict == alone
    others = {str(n): about(1) for n in range(19)}  # 20 widen 1.96 deviations to 3.02.
    assert judge("", others | {"a": about(value)}).verdict == "not resolved"


def test_the_evidence_names_the_deciding_case():
    claim = judge("", {"good": about(1), "vague": about(-2, 5), "bad": about(-1)})
    assert claim.evidence == (
        "Comparisons: 1 for, 1 against, 1 open. Weakest: -1.00 +/- 0.10 dB (bad)."
    )


def test_an_error_floor_loses_to_any_link_without_one():
    assert saving(needing(3), needing(5)).value == pytest.approx(2)
    assert saving(needing(HIGHEST), needing(HIGHEST)) is None
    assert saving(needing(3), needing(HIGHEST)).value == inf
    assert judge("", {"a": saving(needing(3), needing(HIGHEST))}).verdict == "confirmed"
    pairs = {"slow": (needing(3), needing(5)), "fast": (needing(HIGHEST), needing(5))}
    gains = pooled("case", pairs)
    assert [each.value for each in gains.values()] == pytest.approx([2, -inf])
    assert judge("", gains).verdict == "contradicted"


def test_differences():
    assert difference(about(5, 0.3), about(1, 0.4)) == pytest.approx((4, 3.5, 4.5))
    assert mean_shift(needing(3), needing(5)).value == pytest.approx(2)

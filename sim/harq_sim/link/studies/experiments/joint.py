"""Full IR, partial IR and Chase combining, each with rearrangement."""

from collections.abc import Mapping
from itertools import product
from statistics import fmean
from typing import Any

from harq_golden import Format, HarqError, Version
from harq_golden.signalling.scheme import Rate

from ...link import Link
from ...results.estimate import Estimate
from ...thresholds import Thresholds, mean_gain
from ..claims import TOLERANCE, ClaimStatus, verdicts
from ..measuring import RETRANSMITTED, Lab, at_rate, sent
from ..study_result import Conclusion, Curve, Panel, Plot, StudyResult, StudyTable

N_DATA, FRAMES = 1920, 1000
SCHEMES = ("full-ir", "partial-ir", "chase")
BASELINE = [Version(s, r, 2) for r in (0, 1) for s in (1, 0)]
# For each code rate: the gains of each scheme after 2, 3 and 4 transmissions, and the best.
PUBLISHED = {
    0.331: ((0.0,), (1.2, 1.3, 1.7), (1.2, 2.0, 2.7)),
    0.370: ((0.0,), (0.4, 0.4, 0.6), (0.4, 1.0, 1.5)),
    0.417: ((0.0,), (0.3, 0.3, 0.5), (0.2, 0.8, 1.2)),
    0.500: ((0.0, 0.3, 0.8), (0.2, 0.1, 0.6), (-0.1, 0.3, 1.0)),
    0.667: ((0.0, 0.3, 0.7), (-0.3, -0.5, -0.4), (-0.8, -0.3, 0.1)),
    0.750: ((0.0, 0.5, 0.5), (-1.0, -1.0, -1.1), (-1.6, -0.7, -0.4)),
}
PUBLISHED_BEST = {
    0.331: ("chase",),
    0.370: ("chase",),
    0.417: ("partial-ir", "chase"),
    0.500: SCHEMES,
    0.667: ("full-ir",),
    0.750: ("full-ir",),
}
FIRST_STAGE = [(rate, like) for rate in (0.5, 0.667, 0.75) for like in PUBLISHED if like < rate]
"""A code rate, and the rate whose second stage it imitates by a smaller N_IR."""

Rates = tuple[float, float]


def run(lab: Lab) -> StudyResult:
    plain = [(rate, rate) for rate in PUBLISHED]
    versions: dict[str, Any] = {name: name for name in SCHEMES} | {"baseline": BASELINE}
    cases = [*product(plain, versions), *product(FIRST_STAGE, SCHEMES)]
    found = lab.search(
        {
            (case, name, n): Link(_format(case), versions[name], attempts=n)
            for (case, name), n in product(cases, RETRANSMITTED)
        },
        FRAMES,
    )
    gains = {
        (case[0], name, n): _gain(found[case, name, n], found[case, "baseline", n])
        for case, name, n in product(plain, SCHEMES, RETRANSMITTED)
    }
    paper = {
        (f"rate {rate:.3f}, {name}", sent(n)): value
        for rate, rows in PUBLISHED.items()
        for name, row in zip(SCHEMES, rows, strict=True)
        for n, value in zip(RETRANSMITTED, row, strict=False)
    }
    best = {case: _best(found, case) for case in plain + FIRST_STAGE}
    lead = {case: _gain(found[case, "chase", 2], found[case, "full-ir", 2]) for case in best}
    choices: dict[tuple[str, str], Estimate | str] = {}
    for case in best:
        row = f"rate {case[0]:.3f}, {float(Rate.PUNCTURING.of(_format(case))):.0%} punctured"
        choices[row, "N_IR"] = str(_format(case).n_ir or "transparent")
        choices[row, "chase over full-ir, 2 sent"] = lead[case]
        choices[row, "best"] = ", ".join(best[case])
        choices[row, "the paper's best"] = ", ".join(PUBLISHED_BEST[case[0]] * (case in plain))
    agreed = sum(set(best[case]) <= set(PUBLISHED_BEST[case[0]]) for case in plain)
    return StudyResult(
        "Full IR, partial IR and Chase combining, each with rearrangement",
        f"16QAM in AWGN. The paper names no block size; here N_data is {N_DATA}. The baseline is"
        f" full IR on one constellation. {lab.frames(FRAMES)} frames a link.",
        [
            StudyTable(
                "gain",
                "Gain over the baseline, with a transparent first stage.",
                {(f"rate {r:.3f}, {name}", sent(n)): each for (r, name, n), each in gains.items()},
                paper,
            ),
            StudyTable(
                "best scheme",
                "The best scheme by code rate and second-stage puncturing. As in the paper, an"
                " earlier transmission counts first: at each, a scheme drops out if it is shown to"
                f" lose more than {TOLERANCE} dB to the leader.",
                choices,
            ),
        ],
        [
            Plot(
                "Gain over full IR without rearrangement.",
                [_panel(n, gains) for n in RETRANSMITTED],
            )
        ],
        answers=[
            Conclusion(
                "Is the best scheme one that the paper's Table 4 names?",
                f"At {agreed} of {len(plain)} code rates.",
            ),
            _first_stage(best, lead),
        ],
    )


def _format(case: Rates) -> Format:
    rate, like = case
    n_ir = None if like == rate else at_rate(like, "16qam", N_DATA).n_tti
    return at_rate(rate, "16qam", N_DATA, n_ir)


def _gain(link: Thresholds, reference: Thresholds) -> Estimate:
    if found := mean_gain([(link, reference)]):
        return found
    raise HarqError("a link never meets the target FER, so there is no gain to measure")


def _best(found: Mapping[tuple[Rates, str, int], Thresholds], case: Rates) -> list[str]:
    left = list(SCHEMES)
    for n in RETRANSMITTED:
        leader = min((found[case, name, n] for name in left), key=lambda each: each.esn0.value)
        each = verdicts({name: _gain(found[case, name, n], leader) for name in left}, -TOLERANCE)
        left = [name for name in left if each[name] is not ClaimStatus.CONTRADICTED]
    return left


def _first_stage(best: Mapping[Rates, list[str]], lead: Mapping[Rates, Estimate]) -> Conclusion:
    """Each punctured case is predicted from the transparent one that shares a rate with it."""
    hits, misses = {}, {}
    for name, place in ("the puncturing rate", 1), ("the code rate", 0):
        twins = [(case, (case[place], case[place])) for case in FIRST_STAGE]
        hits[name] = sum(not set(best[a]).isdisjoint(best[b]) for a, b in twins)
        misses[name] = [abs(lead[a].value - lead[b].value) for a, b in twins]
    nearer, farther = sorted(misses, key=lambda name: fmean(misses[name]))
    wins = sum(a < b for a, b in zip(misses[nearer], misses[farther], strict=True))
    return Conclusion(
        "When the first stage punctures, does the best scheme follow the second stage's"
        " puncturing rate or the code rate?",
        f"The lead of Chase over full IR is nearer to what {nearer} predicts in {wins} of"
        f" {len(FIRST_STAGE)} cases: it is off by {fmean(misses[nearer]):.2f} dB on average,"
        f" against {fmean(misses[farther]):.2f} dB for {farther}. The best of the three schemes"
        f" is the one that {nearer} predicts in {hits[nearer]} cases,"
        f" and {farther} in {hits[farther]}.",
    )


def _panel(n: int, gains: Mapping[tuple[float, str, int], Estimate]) -> Panel:
    curves = []
    for index, name in enumerate(SCHEMES):
        ours = [gains[rate, name, n].value for rate in PUBLISHED]
        theirs = {r: rows[index][n - 2] for r, rows in PUBLISHED.items() if rows[index][n - 2 :]}
        curves += [
            Curve(name, list(PUBLISHED), ours, index, marked=True),
            Curve(f"{name}, paper", list(theirs), list(theirs.values()), index, True, True),
        ]
    return Panel(sent(n), "code rate", "gain, dB", curves)

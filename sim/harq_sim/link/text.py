"""A simulation's results as lines for the terminal."""

from math import isfinite

from harq_golden import Scheme

from ..presentation.wording import table
from .link import Link
from .point import Estimate, Point
from .results import Results

_MOST_FER_COLUMNS = 8


def title(link: Link) -> str:
    if isinstance(link.versions, Scheme):
        versions = link.versions.name
    else:
        xrvs = (each.xrv(link.fmt.modulation) for each in link.versions[: link.attempts])
        versions = "Xrv " + " ".join("?" if each is None else str(each) for each in xrvs)
    fixed = f"; {link.fixed_point.soft_width}-bit soft values" if link.fixed_point else ""
    return f"{link.fmt}; {versions}; {link.fading}{fixed}"


def lines(results: Results) -> list[str]:
    body = _points(results) if results.points else _requirements(results)
    return [f"{title(results.link)}; seed {results.seed}", "", *body]


def plus_minus(estimate: Estimate, places: int, sign: str = "") -> str:
    """With the wider side of the interval."""
    if not isfinite(estimate.value):
        return "never"
    margin = max(estimate.high - estimate.value, estimate.value - estimate.low)
    return f"{estimate.value:{sign}.{places}f} +/- {margin:.{places}f}"


def _points(results: Results) -> list[str]:
    link = results.link
    sent = [*range(1, min(link.attempts, _MOST_FER_COLUMNS)), link.attempts]
    counts = ["undetected", *(["corrupted"] if link.faults else [])]
    heads = ["Es/N0", "frames", *(f"FER {n}" for n in sent), "residual, 95 %", *counts]
    rows: list[list[object]] = [[*heads, "attempts", "bits in a TTI"]]
    for point in results.points:
        fer, residual = point.fer, point.residual
        rows.append(
            [
                f"{point.esn0:g}",
                point.frames,
                *(f"{fer[n - 1].value:.3g}" for n in sent),
                f"{residual.low:.2g} to {residual.high:.2g}",
                *(getattr(point, name) for name in counts),
                plus_minus(point.mean_attempts, 3),
                plus_minus(results.throughput(point), 1),
            ]
        )
    return [*table(rows), *_replay_hint(results.points)]


def _replay_hint(points: tuple[Point, ...]) -> list[str]:
    failing = [each for each in points if each.failures]
    if not failing:
        return []
    best = max(failing, key=lambda each: each.esn0)
    return ["", f"To see a lost frame again: --esn0={best.esn0!r} --replay {best.failures[0]}"]


def _requirements(results: Results) -> list[str]:
    rows = [
        (each.attempts, f"{each.fer:g}", each.frames, plus_minus(each.esn0, 2))
        for each in results.requirements
    ]
    return table([("transmissions", "FER", "frames", "Es/N0, dB"), *rows])

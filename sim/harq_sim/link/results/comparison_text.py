"""A comparison as lines for the terminal."""

from math import isfinite
from textwrap import wrap

from ...presentation.wording import table
from .comparison import Comparison, verdict
from .estimate import Estimate, plus_minus
from .text import level_cells, point_table

_WIDTH = 100


def lines(found: Comparison) -> list[str]:
    heads = []
    for name, each in found.results.items():
        heads += [f"{name}: {'; '.join(each.heading)}"]
        heads += ["", *point_table(each), ""] if each.points else []
    tables = [*_throughput_gains(found), *wrap(found.note, _WIDTH), *_gains(found)]
    return [*heads, *[""] * bool(heads[-1]), *tables]


def _gains(found: Comparison) -> list[str]:
    searched = bool(found.results[found.reference].requirements)
    if not (searched or any(map(any, found.gains.values()))):
        return []
    rows: list[list[object]] = []
    for sent in range(max(each.link.attempts for each in found.results.values())):
        for name, results in found.results.items():
            gains, needs = found.gains.get(name, ()), results.requirements[sent : sent + 1]
            needed = [plus_minus(each.esn0, 2) for each in needs]
            gain = _cells(gains[sent], 2) if sent < len(gains) else []
            if needed or gain:
                rows.append([sent + 1, name, *needed, *(gain or ["", ""])])
    heads = ["transmissions", "link", *["Es/N0, dB"] * searched, "gain, dB", ""]
    return ["", *table([heads, *rows])]


def _throughput_gains(found: Comparison) -> list[str]:
    rows = [
        [*level_cells(point).values(), name, *_cells(gains[number], 1)]
        for number, point in enumerate(found.results[found.reference].points)
        for name, gains in found.throughput_gains.items()
    ]
    if not rows:
        return []
    levels = level_cells(found.results[found.reference].points[0])
    heads = [*levels, "link", f"gain, {found.throughput_unit}", ""]
    return [f"Throughput against {found.reference}:", "", *table([heads, *rows]), ""]


def _cells(gain: Estimate | None, places: int) -> list[str | None]:
    if gain is None:
        return [None, ""]
    size = plus_minus(gain, places, "+z") if isfinite(gain.value) else f"{gain.value:+}"
    return [size, verdict(gain)]

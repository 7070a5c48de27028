"""A simulation's results as a figure."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullFormatter

from ..link import Link
from .estimate import Estimate
from .point import Esn0Point, RequiredEsn0

UNKNOWN = Estimate(np.nan, np.nan, np.nan)
"""It leaves a gap in a curve."""

_MOST_CURVES = 8
_DOTS: dict[str, Any] = {"marker": "o", "markersize": 3}
_MARKERS = "s^xDv+*"


def draw(
    heading: list[str], link: Link, points: Sequence[Esn0Point], needs: Sequence[RequiredEsn0]
) -> Figure:
    figure = Figure(figsize=(10 if points else 7, 4.2), layout="constrained")
    figure.suptitle("\n".join(heading), fontweight="bold", fontsize=10)
    if points:
        left, right = figure.subplots(1, 2)
        shown = enumerate(shown_attempts(link.attempts, _MOST_CURVES))
        styles = {sent: {"color": colormaps["tab10"](n), "label": str(sent)} for n, sent in shown}
        fer_curves(left, points, styles)
        left.legend(title="transmissions", loc="lower left")
        throughput(right, link, points, color="C0")
    else:
        requirements(figure.subplots(), needs)
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    return figure


def error_bars(axes: Axes, x: Sequence[float], y: Sequence[Estimate], **style: Any) -> None:
    value, low, high = np.where(np.isfinite(y), y, np.nan).T
    axes.errorbar(x, value, [value - low, high - value], **_DOTS | style)


def logarithmic(axes: Axes, least: float) -> None:
    """An axis of error rates, with plain labels."""
    axes.set(yscale="log", ylim=(least, 1.3))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter(NullFormatter())


def shown_attempts(attempts: int, most: int) -> list[int]:
    """The numbers of transmissions that get a curve."""
    if attempts <= most:
        return list(range(1, attempts + 1))
    return sorted({round(each) for each in np.geomspace(1, attempts, most)})


def fer_curves(
    axes: Axes, points: Sequence[Esn0Point], styles: Mapping[int, Mapping[str, Any]]
) -> None:
    """One for each number of transmissions that has a style."""
    x_label, sweeps = _sweeps(points)
    for number, (_, x, sweep) in enumerate(sweeps):
        for sent, rates in enumerate(zip(*(each.fer for each in sweep), strict=True), 1):
            if sent in styles:
                # A rate of zero has no place on a logarithmic axis.
                curve = [each if each.value else UNKNOWN for each in rates]
                error_bars(axes, x, curve, **{**styles[sent], **_look(number)})
    logarithmic(axes, 0.5 / max(each.frames for each in points))
    axes.set(xlabel=x_label, ylabel="FER, with its 95 % interval")


def throughput(axes: Axes, link: Link, points: Sequence[Esn0Point], **style: Any) -> None:
    x_label, sweeps = _sweeps(points)
    unit, peak = "payload bits in a TTI", float(link.fmt.tb_size)
    if link.in_stretches:
        unit, peak = "kbit/s", peak * link.kbit_s_of_a_bit
    for number, (_, x, sweep) in enumerate(sweeps):
        curve = [each.blocks_per_tti.times(peak) for each in sweep]
        error_bars(axes, x, curve, **style, **_look(number))
    if link.in_stretches:
        marks = [
            Line2D([], [], color="black", linewidth=0, **_DOTS | _look(n))
            for n in range(len(sweeps))
        ]
        axes.legend(marks, [name for name, _, _ in sweeps])
    axes.set(xlabel=x_label, ylabel=f"throughput, {unit}", ylim=(0, 1.05 * peak))


def requirements(axes: Axes, rows: Sequence[RequiredEsn0], **style: Any) -> None:
    error_bars(axes, [each.attempts for each in rows], [each.esn0 for each in rows], **style)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="transmissions", ylabel=f"Es/N0 for an FER of {rows[0].fer:g}, dB")


def _sweeps(
    points: Sequence[Esn0Point],
) -> tuple[str, list[tuple[str, list[float], list[Esn0Point]]]]:
    """What the x axis shows, and the name, the places and the points of each curve along it."""
    points = sorted(points, key=lambda each: each.level)
    grid = {each.powers: each for each in points if each.powers}
    if not grid:
        return "Es/N0, dB", [("", [each.esn0 for each in points], points)]
    geometries, shares = map(set, zip(*grid, strict=True))
    along = int(len(shares) >= len(geometries))
    names, sweeps = ("Ior/Ioc", "Ec/Ior"), []
    for held in sorted(geometries if along else shares):
        row = [each for each in grid if each[1 - along] == held]
        name = f"{names[1 - along]} {held:g} dB"
        sweeps.append((name, [each[along] for each in row], [grid[each] for each in row]))
    return f"{names[along]}, dB", sweeps


def _look(sweep: int) -> dict[str, Any]:
    """Each sweep after the first has a marker of its own, and stays out of the legend."""
    marker = _MARKERS[(sweep - 1) % len(_MARKERS)]
    return {"marker": marker, "markersize": 6, "fillstyle": "none", "label": None} if sweep else {}

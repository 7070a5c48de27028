"""A simulation's results as a figure."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from .estimate import Estimate
from .point import Esn0Point, RequiredEsn0
from .results import Results

UNKNOWN = Estimate(np.nan, np.nan, np.nan)
"""It leaves a gap in a curve."""

_MOST_CURVES = 8


def draw(results: Results) -> Figure:
    figure = Figure(figsize=(10 if results.points else 7, 4.2), layout="constrained")
    figure.suptitle("\n".join(results.heading), fontweight="bold", fontsize=10)
    if results.points:
        left, right = figure.subplots(1, 2)
        shown = enumerate(shown_attempts(results.link.attempts, _MOST_CURVES))
        styles = {sent: {"color": colormaps["tab10"](n), "label": str(sent)} for n, sent in shown}
        fer_curves(left, results, styles)
        left.legend(title="transmissions", loc="lower left")
        throughput(right, results)
    else:
        requirements(figure.subplots(), results.requirements)
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    return figure


def error_bars(axes: Axes, x: Sequence[float], y: Sequence[Estimate], **style: Any) -> None:
    value, low, high = np.where(np.isfinite(y), y, np.nan).T
    axes.errorbar(x, value, [value - low, high - value], marker="o", markersize=3, **style)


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


def fer_curves(axes: Axes, results: Results, styles: Mapping[int, Mapping[str, Any]]) -> None:
    """One for each number of transmissions that has a style."""
    points = _rising(results)
    for sent, rates in enumerate(zip(*(each.fer for each in points), strict=True), 1):
        if sent in styles:
            # A rate of zero has no place on a logarithmic axis.
            curve = [each if each.value else UNKNOWN for each in rates]
            error_bars(axes, [each.esn0 for each in points], curve, **styles[sent])
    logarithmic(axes, 0.5 / max(each.frames for each in points))
    axes.set(xlabel="Es/N0, dB", ylabel="FER, with its 95 % interval")


def throughput(axes: Axes, results: Results, **style: Any) -> None:
    points, top = _rising(results), 1.05 * results.link.fmt.tb_size
    error_bars(axes, [each.esn0 for each in points], list(map(results.throughput, points)), **style)
    axes.set(xlabel="Es/N0, dB", ylabel="throughput, payload bits in a TTI", ylim=(0, top))


def requirements(axes: Axes, rows: Sequence[RequiredEsn0], **style: Any) -> None:
    error_bars(axes, [each.attempts for each in rows], [each.esn0 for each in rows], **style)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="transmissions", ylabel=f"Es/N0 for an FER of {rows[0].fer:g}, dB")


def _rising(results: Results) -> list[Esn0Point]:
    return sorted(results.points, key=lambda each: each.esn0)

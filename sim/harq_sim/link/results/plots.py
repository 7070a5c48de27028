"""A simulation's results as a figure."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from .estimate import Estimate
from .point import Esn0Point, RequiredEsn0
from .results import Results

_MOST_CURVES = 8


def draw(results: Results) -> Figure:
    points = sorted(results.points, key=lambda each: each.esn0)
    figure = Figure(figsize=(10 if points else 7, 4.2), layout="constrained")
    figure.suptitle("\n".join(results.heading), fontweight="bold", fontsize=10)
    if points:
        left, right = figure.subplots(1, 2)
        _error_rates(left, points, results.link.attempts)
        _throughput(right, points, results)
    else:
        _requirements(figure.subplots(), results.requirements)
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    return figure


def _error_bars(axes: Axes, x: Sequence[float], y: Sequence[Estimate], **style: Any) -> None:
    value, low, high = np.where(np.isfinite(y), y, np.nan).T
    axes.errorbar(x, value, [value - low, high - value], fmt="o-", markersize=3, **style)


def logarithmic(axes: Axes, least: float) -> None:
    """An axis of error rates, with plain labels."""
    axes.set(yscale="log", ylim=(least, 1.3))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter(NullFormatter())


def _error_rates(axes: Axes, points: Sequence[Esn0Point], attempts: int) -> None:
    shown = range(1, attempts + 1)
    if attempts > _MOST_CURVES:
        shown = np.unique(np.geomspace(1, attempts, _MOST_CURVES).round().astype(int)).tolist()
    rates = [each.fer for each in points]
    for number, sent in enumerate(shown):
        # A rate of zero has no place on a logarithmic axis.
        curve = [
            each[sent - 1] if each[sent - 1].value else Estimate(*[np.nan] * 3) for each in rates
        ]
        colour = colormaps["tab10"](number)
        _error_bars(axes, [each.esn0 for each in points], curve, color=colour, label=str(sent))
    logarithmic(axes, 0.5 / max(each.frames for each in points))
    axes.set(xlabel="Es/N0, dB", ylabel="FER, with its 95 % interval")
    axes.legend(title="transmissions", loc="lower left")


def _throughput(axes: Axes, points: Sequence[Esn0Point], results: Results) -> None:
    _error_bars(axes, [each.esn0 for each in points], list(map(results.throughput, points)))
    top = 1.05 * results.link.fmt.tb_size
    axes.set(xlabel="Es/N0, dB", ylabel="throughput, payload bits in a TTI", ylim=(0, top))


def _requirements(axes: Axes, rows: Sequence[RequiredEsn0]) -> None:
    _error_bars(axes, [each.attempts for each in rows], [each.esn0 for each in rows])
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="transmissions", ylabel=f"Es/N0 for an FER of {rows[0].fer:g}, dB")

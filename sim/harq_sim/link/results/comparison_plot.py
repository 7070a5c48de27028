"""A comparison as a figure, in which each link has a colour."""

from collections.abc import Mapping, Sequence
from functools import partial

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from matplotlib.typing import LineStyleType

from ..link import title
from .estimate import Estimate, Gains
from .plots import UNKNOWN, error_bars, fer_curves, requirements, shown_attempts, throughput
from .results import Results

Compared = Mapping[str, Results]
Colours = Mapping[str, tuple[float, float, float, float]]

_DASHES: Sequence[LineStyleType] = ("-", "--", "-.", ":")


def draw(found: Compared, gains: Gains, fer: float) -> Figure:
    reference, first = next(iter(found.items()))
    # The ten strong colours, and then the ten pale ones.
    colours = {name: colormaps["tab20"](2 * n % 20 + n // 10) for n, name in enumerate(found)}
    panels = [_error_rates, _throughputs] if first.points else [_requirements]
    panels += [partial(_gains, gains, fer)] * any(map(any, gains.values()))
    figure = Figure(figsize=(max(4.6 * len(panels), 8), 4.8), layout="constrained")
    heading = [f"against {reference}: {title(first.link)}; seed {first.seed}"]
    figure.suptitle(
        "\n".join([*heading, *first.heading[1:]]), fontweight="bold", fontsize=10, wrap=True
    )
    for place, panel in enumerate(panels, 1):
        axes = figure.add_subplot(1, len(panels), place)
        panel(axes, found, colours)
        axes.grid(alpha=0.3)
    handles = [Line2D([], [], color=each, linewidth=3) for each in colours.values()]
    across = max(90 // (max(map(len, colours)) + 8), 1)
    figure.legend(handles, list(colours), loc="outside lower center", ncols=across, frameon=False)
    return figure


def _error_rates(axes: Axes, found: Compared, colours: Colours) -> None:
    shared = min(each.link.attempts for each in found.values())
    dashes = dict(zip(shown_attempts(shared, len(_DASHES)), _DASHES, strict=False))
    for name, results in found.items():
        styles = {n: {"color": colours[name], "linestyle": each} for n, each in dashes.items()}
        fer_curves(axes, results.points, styles)
    handles = [Line2D([], [], color="black", linestyle=each) for each in dashes.values()]
    axes.legend(handles, list(map(str, dashes)), title="transmissions", loc="lower left")


def _throughputs(axes: Axes, found: Compared, colours: Colours) -> None:
    # The last one drawn sets the top of the axis.
    for name, results in sorted(found.items(), key=lambda each: each[1].link.fmt.tb_size):
        throughput(axes, results.link, results.points, color=colours[name])


def _requirements(axes: Axes, found: Compared, colours: Colours) -> None:
    for name, results in found.items():
        requirements(axes, results.requirements, color=colours[name])


def _gains(by_link: Gains, fer: float, axes: Axes, found: Compared, colours: Colours) -> None:
    axes.axhline(0, color=colours[next(iter(found))])
    for name, gains in by_link.items():
        known: Sequence[Estimate] = [each or UNKNOWN for each in gains]
        error_bars(axes, range(1, len(gains) + 1), known, color=colours[name])
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set(xlabel="transmissions", ylabel=f"gain at an FER of {fer:g}, dB")
    axes.set_xlim(0.5, max(map(len, by_link.values())) + 0.5)

"""A study's plot as a figure."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...presentation.figures import rendered
from ..results.plots import logarithmic
from .study_result import Panel, Plot

_WIDTH, _ROW_HEIGHT = 11, 3


def png(plot: Plot) -> bytes:
    return rendered(lambda: _draw(plot), "png")


def _draw(plot: Plot) -> Figure:
    columns = min(plot.columns, len(plot.panels))
    rows = -(-len(plot.panels) // columns)
    figure = Figure(figsize=(_WIDTH, _ROW_HEIGHT * rows + 0.6), layout="constrained")
    for place, panel in enumerate(plot.panels, 1):
        _fill(figure.add_subplot(rows, columns, place), panel)
    lines = {str(line.get_label()): line for axes in figure.axes for line in axes.lines}
    colours = {curve.label: curve.colour for panel in plot.panels for curve in panel.curves}
    labels = sorted(colours, key=colours.__getitem__)
    across = len(set(colours.values()))
    handles = [lines[label] for label in labels]
    figure.legend(handles, labels, loc="outside lower center", ncols=across, frameon=False)
    return figure


def _fill(axes: Axes, panel: Panel) -> None:
    for curve in panel.curves:
        style = f"C{curve.colour}{'o' * curve.marked}{'--' if curve.dashed else '-'}"
        axes.plot(curve.x, curve.y, style, label=curve.label, markersize=3, linewidth=1.2)
    if panel.logarithmic:
        logarithmic(axes, panel.least)
    axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    axes.set(title=panel.title, xlabel=panel.x_label, ylabel=panel.y_label)
    axes.grid(alpha=0.3)

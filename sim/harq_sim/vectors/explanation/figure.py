"""An explanation as a figure."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Patch

from harq_golden.mapping.rate_matching import STREAM_NAMES

from ...presentation.wording import bit_order, is_borrowed
from .facts import MARKS, WINDOW, Facts, percent_covered, same_bits, shares

_COLOURS = dict(zip(MARKS, ("#0b5394", "#e69f00", "#a9cce9", "#f1f1f1", "#909090"), strict=True))
_PAIR_COLOURS = ("#5e3c99", "#1b9e77", "#d95f02")


def draw(titles: list[str], facts: Facts) -> Figure:
    attempts = facts["attempts"]
    heights = [1.0 + 0.2 * len(attempts), 1.3 + 0.2 * len(attempts)]
    if len(attempts[0]["reliability"]) > 1:
        heights.append(2.9)
    figure = Figure(figsize=(10, 0.6 + sum(heights)), layout="constrained")
    figure.suptitle("\n".join(titles), fontweight="bold", fontsize=11)
    panels = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    for panel, fill in zip(panels, (_windows, _streams, _reliability), strict=False):
        fill(panel, facts)
    return figure


def _label(attempt: Facts) -> str:
    if attempt["xrv"] is None:
        return f"s {attempt['s']}, r {attempt['r']} of {attempt['r_max']}"
    name = "QPSK Xrv" if is_borrowed(attempt) else "RV" if attempt["xrv_table"] == "edch" else "Xrv"
    return f"{name} {attempt['xrv']} (s {attempt['s']}, r {attempt['r']})"


def _stream_axes(panel: SubFigure, facts: Facts, title: str) -> list[Axes]:
    """One axes for each stream, with a row for each attempt."""
    panel.suptitle(title, fontsize=10)
    attempts, axes = facts["attempts"], panel.subplots(1, len(STREAM_NAMES), sharey=True)
    for each, name in zip(axes, STREAM_NAMES, strict=True):
        each.set_title(name)
        each.tick_params(axis="y", length=0)
        each.spines[:].set_visible(False)
    axes[0].set_yticks(range(len(attempts)), [f"{a['attempt']}: {_label(a)}" for a in attempts])
    axes[0].set_ylim(len(attempts) - 0.5, -0.5)
    return list(axes)


def _windows(panel: SubFigure, facts: Facts) -> None:
    title = f"Which bits each attempt sends: the first {WINDOW} of each stream"
    title += ", with the number of copies" if facts["repeats"] else ""
    colours = ListedColormap(list(_COLOURS.values()))
    for index, axes in enumerate(_stream_axes(panel, facts, title)):
        rows = [attempt["streams"][index] for attempt in facts["attempts"]]
        cells = [[list(MARKS).index(mark) for mark in row["marks"]] for row in rows]
        edges = np.arange(WINDOW + 1) - 0.5, np.arange(len(rows) + 1) - 0.5
        axes.pcolormesh(*edges, cells, cmap=colours, vmin=0, vmax=len(MARKS), ec="white", lw=0.6)
        axes.set_xticks(range(0, WINDOW, 4))
        for y, row in enumerate(rows):
            _write_copies(axes, y, row)


def _write_copies(axes: Axes, y: int, stream: Facts) -> None:
    for x, copies in enumerate(stream["copies"]):
        if copies > 1:
            # The bits with one copy more are what differs between versions.
            is_extra = copies > stream["sent"] // stream["length"]
            axes.text(
                x,
                y,
                str(copies),
                ha="center",
                va="center",
                color="white" if stream["marks"][x] == "#" else "black",
                alpha=1 if is_extra else 0.4,
                weight="bold" if is_extra else "normal",
                size=8 if copies < 10 else 6,
                rotation=0 if copies < 10 else 90,
            )


def _streams(panel: SubFigure, facts: Facts) -> None:
    coded, attempts = facts["n_tti"] // 3, facts["attempts"]
    title = (
        "The same counted over the whole streams, and the share of the soft buffer covered so far"
    )
    for index, axes in enumerate(_stream_axes(panel, facts, title)):
        rows = [attempt["streams"][index] for attempt in attempts]
        left = np.zeros(len(rows))
        for mark, colour in _COLOURS.items():
            widths = [shares(row, coded)[mark] for row in rows]
            axes.barh(range(len(rows)), widths, 0.85, left, color=colour)
            left += widths
        axes.set_xlim(0, 1.17 * coded)
        axes.set_xticks([0, coded // 2, coded])
        for y, row in enumerate(rows):
            axes.text(1.17 * coded, y, f"{percent_covered(row)}%", ha="right", va="center")
    keys = [Patch(fc=_COLOURS[mark], ec="#bbbbbb", label=text) for mark, text in MARKS.items()]
    keys = keys if facts["n_buffer"] < facts["n_tti"] else keys[:-1]
    panel.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False)


def _reliability(panel: SubFigure, facts: Facts) -> None:
    attempts, axes = facts["attempts"], panel.subplots()
    title = "Reliability of a symbol's bits: the mean, and the range over the symbol's values"
    if not same_bits(attempts):
        title += "\n(these attempts rate-match differently, so a position's coded bit changes)"
    panel.suptitle(title, fontsize=10)
    places, count = np.arange(len(attempts)), len(attempts[0]["reliability"])
    for pair, colour in enumerate(_PAIR_COLOURS[:count]):
        least, mean, most = (
            np.array([attempt["reliability"][pair][key] for attempt in attempts])
            for key in ("least", "mean", "most")
        )
        axes.bar(
            places + (pair - (count - 1) / 2) * 0.7 / count,
            mean,
            0.65 / count,
            yerr=[mean - least, most - mean],
            capsize=2,
            color=colour,
            label=f"bits {2 * pair + 1} and {2 * pair + 2}",
        )
    even = np.mean([pair["mean"] for pair in attempts[0]["reliability"]])
    axes.axhline(float(even), color="black", linestyle=":", linewidth=1, label="evened out")
    # Past eight attempts the constellations would run into each other.
    orders = [bit_order(each["constellation"]) if len(attempts) <= 8 else "" for each in attempts]
    axes.set_xticks(places, [f"{n}\n{order}".strip() for n, order in enumerate(orders, 1)])
    axes.set_xlabel("after attempt" + (", and its constellation" if orders[0] else ""))
    axes.set_ylabel("noise-free |LLR| per attempt\nin units of d_min² / N0")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)

"""What all figures share: a style, and the way to a file."""

import io
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from harq_golden import HarqError

from ..files.writing import FilePath, check_writable, write_atomically

_SUFFIXES = (".png", ".svg", ".pdf")
# A user's own settings must not send names through TeX or mathtext.
_STYLE: list[Any] = ["default", {"text.parse_math": False, "font.size": 9, "axes.titlesize": 9}]


def check_figure_name(path: FilePath) -> None:
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise HarqError(f"{os.fspath(path)}: a figure's name must end in .png, .svg or .pdf")
    check_writable(path)


def rendered(draw: Callable[[], Figure], kind: str) -> bytes:
    """The figure as `png`, `svg` or `pdf`."""
    data = io.BytesIO()
    with matplotlib.style.context(_STYLE):
        draw().savefig(data, format=kind, dpi=110)
    return data.getvalue()


def save_figure(draw: Callable[[], Figure], path: FilePath) -> None:
    check_figure_name(path)
    write_atomically(path, rendered(draw, Path(path).suffix[1:].lower()))

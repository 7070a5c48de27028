"""A white sheet to draw on, in half inches from its top left corner."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import schemdraw
from schemdraw.elements import Element
from schemdraw.segments import Segment, SegmentPoly, SegmentText

INK, FAINT, GREY, WHITE = "#1f2328", "#8c959f", "#e4e7eb", "#ffffff"
BLUE, PALE_BLUE, ORANGE, PALE_ORANGE = "#2f6fb7", "#cfe2f7", "#d9730d", "#fde3c4"

FONT = "Helvetica, Arial, sans-serif"

Point = tuple[float, float]


class Sheet:
    def __init__(self, width: float, height: float) -> None:
        self._drawing = schemdraw.Drawing(
            canvas="svg", show=False, color=INK, lw=1, margin=0, font=FONT
        )
        self._marks = Element()
        self._diagrams: list[Element] = []
        self.box(0, 0, width, height, edge=WHITE)

    def box(
        self,
        x: float,
        y: float,
        width: float,
        height: float,
        fill: str = WHITE,
        edge: str = INK,
        label: str = "",
    ) -> None:
        corners = [(x, -y), (x + width, -y), (x + width, -y - height), (x, -y - height)]
        self._marks.segments.append(SegmentPoly(corners, color=edge, fill=fill, zorder=0))
        if label:
            self.text(x + width / 2, y + height / 2, label)

    def text(self, x: float, y: float, words: str, align: Any = "center", color: str = INK) -> None:
        text = SegmentText((x, -y), words, (align, "center"), color=color, fontsize=10)
        self._marks.segments.append(text)

    def line(self, points: Sequence[Point], arrow: bool = False, color: str = INK) -> None:
        path = [(x, -y) for x, y in points]
        self._marks.segments.append(Segment(path, color, arrow="->" if arrow else None))

    def legend(self, x: float, y: float, meanings: Mapping[str, str]) -> None:
        """A row of colours, each with its meaning."""
        for n, (fill, meaning) in enumerate(meanings.items()):
            self.box(x + 3.9 * n, y - 0.17, 0.34, 0.34, fill, FAINT)
            self.text(x + 3.9 * n + 0.5, y, meaning, "left")

    def place(self, x: float, y: float, element: Element) -> None:
        """Adds one of the library's own diagrams. Its clipping is right only at the origin."""
        self._marks.at((-x, y))
        self._diagrams = [element.at((0, 0))]

    def svg(self) -> bytes:
        """With coordinates rounded, so that it is short and the same on every machine."""
        self._drawing.add_elements(self._marks, *self._diagrams)
        text = self._drawing.get_imagedata("svg").decode()
        return re.sub(r"\d+\.\d{3,}", lambda number: f"{float(number[0]):.2f}", text).encode()

"""What a study hands back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import isfinite
from typing import Any, NamedTuple

from ..results.estimate import Estimate, plus_minus
from .claims import Claim

RowColumn = tuple[str, str]


@dataclass(frozen=True)
class StudyTable:
    name: str
    caption: str
    cells: Mapping[RowColumn, Estimate | str | None]
    """None stands for a comparison of links that both stay above the target FER."""
    published: Mapping[RowColumn, float] = field(default_factory=dict)
    unit: str = "dB"
    places: int = 2
    are_limits: bool = False
    """Whether the published figures are to be cleared, and not met."""

    def grid(self) -> list[list[str]]:
        """The heads, and then each row."""
        rows, columns = (list(dict.fromkeys(names)) for names in zip(*self.cells, strict=True))
        return [["", *columns], *([r, *(self._text((r, c)) for c in columns)] for r in rows)]

    def summary(self) -> str:
        """The caption, and how far the measured values lie from the published ones."""
        gaps = [
            abs(cell.value - self.published[place])
            for place, cell in self.cells.items()
            if place in self.published and isinstance(cell, Estimate)
        ]
        if not gaps or self.are_limits:
            return self.caption
        return (
            f"{self.caption} The paper's figures are in brackets. Those {len(gaps)} are met to"
            f" {sum(gaps) / len(gaps):.2f} {self.unit} on average, and {max(gaps):.2f} at worst."
        )

    def _text(self, place: RowColumn) -> str:
        cell = self.cells.get(place, "")
        if not isinstance(cell, Estimate):
            return "no result" if cell is None else cell
        text = plus_minus(cell, self.places, "z") if isfinite(cell.value) else f"{cell.value:+}"
        if place not in self.published:
            return text
        return f"{text} ({self.published[place]:.{min(self.places, 1)}f})"


class Curve(NamedTuple):
    label: str
    x: Sequence[float]
    y: Sequence[float]
    colour: int
    dashed: bool = False
    marked: bool = False


class Panel(NamedTuple):
    title: str
    x_label: str
    y_label: str
    curves: Sequence[Curve]
    logarithmic: bool = False
    least: float = 0.01
    """Where a logarithmic axis begins."""


class Plot(NamedTuple):
    caption: str
    panels: Sequence[Panel]
    columns: int = 3


class Conclusion(NamedTuple):
    question: str
    answer: str


@dataclass(frozen=True)
class StudyResult:
    title: str
    setup: str
    tables: Sequence[StudyTable]
    plots: Sequence[Plot]
    claims: Sequence[Claim] = ()
    answers: Sequence[Conclusion] = ()


@dataclass(frozen=True)
class Reproduction:
    studies: Mapping[str, StudyResult]
    seed: int
    effort: float

    def fields(self) -> dict[str, Any]:
        """As JSON, in which whatever is infinite or unpublished is null."""
        studies = self.studies.items()
        return {
            "seed": self.seed,
            "effort": self.effort,
            "rows": [
                {"study": name, "case": ": ".join((table.name, ", ".join(place)))}
                | {"published": table.published.get(place), "unit": table.unit}
                | _measured(cell)
                for name, found in studies
                for table in found.tables
                for place, cell in table.cells.items()
                if not isinstance(cell, str)
            ],
            "claims": [{"study": n} | c._asdict() for n, found in studies for c in found.claims],
            "answers": [{"study": n} | a._asdict() for n, found in studies for a in found.answers],
        }


def _measured(cell: Estimate | None) -> dict[str, Any]:
    value, *interval = cell.for_json() if cell else [None] * 3
    return {"measured": value, "interval": interval}

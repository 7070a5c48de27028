"""What a comparison of links found."""

import csv
import io
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ...files.writing import FilePath
from .estimate import Estimate, Gains
from .results import Results, columns, level_fields


@dataclass(frozen=True)
class Comparison:
    results: Mapping[str, Results]
    """By each link's name."""
    fer: float
    note: str
    """How the gains were found, or why there are none."""
    gains: Gains = field(default_factory=dict)
    """The dB saved at that FER, after each number of transmissions that both links have.

    It is infinite if only one link meets the FER, and None if it cannot be told.
    """
    throughput_gains: Gains = field(default_factory=dict)
    """At each point, in `throughput_unit`. Only links with dependent blocks have them."""

    @property
    def reference(self) -> str:
        return next(iter(self.results))

    @property
    def throughput_unit(self) -> str:
        return "kbit/s" if self.results[self.reference].link.in_stretches else "bits in a TTI"

    def gain_fields(self) -> list[dict[str, Any]]:
        return [
            {"name": name, "attempts": attempts, "fer": self.fer} | _fields(gain)
            for name, gains in self.gains.items()
            for attempts, gain in enumerate(gains, 1)
        ]

    def throughput_gain_fields(self) -> list[dict[str, Any]]:
        return [
            {"name": name} | level_fields(point) | {"unit": self.throughput_unit} | _fields(gain)
            for name, gains in self.throughput_gains.items()
            for point, gain in zip(self.results[name].points, gains, strict=True)
        ]

    def csv(self) -> str:
        """The rows of each link, with its name and its gains."""
        rows: list[dict[str, Any]] = []
        for name, results in self.results.items():
            # A spreadsheet would take such a name for a formula.
            shown = "'" * name.startswith(("=", "+", "-", "@")) + name
            for number, row in enumerate(csv.DictReader(io.StringIO(results.csv()))):
                rows.append({"name": shown} | row | self._gain_columns(name, number))
        text, heads = io.StringIO(), dict.fromkeys(head for row in rows for head in row)
        writer = csv.DictWriter(text, list(heads), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
        return text.getvalue()

    def plot(self, path: FilePath) -> None:
        """Draw the links together in a .png, .svg or .pdf file."""
        from ...presentation.figures import save_figure  # matplotlib is slow to import.
        from .comparison_plot import draw

        save_figure(lambda: draw(self.results, self.gains, self.fer), path)

    def _gain_columns(self, name: str, row: int) -> dict[str, float]:
        gains = self.gains.get(name, ())
        if not self.results[name].points:
            return _columns("gain", gains[row] if row < len(gains) else None)
        found = {"gain_fer": self.fer} if gains else {}
        for attempts, gain in enumerate(gains, 1):
            found |= _columns(f"gain_{attempts}", gain)
        if name in self.throughput_gains:
            rate = "kbit_s" if self.results[name].link.in_stretches else "throughput"
            found |= _columns(f"{rate}_gain", self.throughput_gains[name][row])
        return found


def verdict(gain: Estimate | None) -> str:
    if gain is None or gain.low <= 0 <= gain.high:
        return "not resolved"
    return "better" if gain.value > 0 else "worse"


def _fields(gain: Estimate | None) -> dict[str, Any]:
    value, *interval = gain.for_json() if gain else [None] * 3
    return {"gain": value, "gain_interval": interval, "verdict": verdict(gain)}


def _columns(name: str, gain: Estimate | None) -> dict[str, Any]:
    return columns(name, gain) if gain else dict.fromkeys(columns(name, Estimate(0, 0, 0)))

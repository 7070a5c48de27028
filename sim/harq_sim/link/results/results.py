"""What a simulation found."""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from ...files.writing import FilePath
from ..cell import Powers
from ..link import Level, Link, title
from .estimate import Estimate
from .origin import Origin
from .point import ControlFaults, Esn0Point, RequiredEsn0


@dataclass(frozen=True)
class Results:
    link: Link
    seed: int
    points: tuple[Esn0Point, ...] = ()
    requirements: tuple[RequiredEsn0, ...] = ()
    origin: Origin = field(default_factory=Origin.here)

    @property
    def heading(self) -> list[str]:
        """The lines above a table or a figure."""
        # That this release's model made the counts goes without saying.
        made_by = [] if self.origin == Origin.here() else [f"made by {self.origin}"]
        return [f"{title(self.link)}; seed {self.seed}", *made_by]

    def point_fields(self) -> list[dict[str, Any]]:
        """Each rate under its name, and its interval under that name with `_interval`."""
        return [
            {
                **_head(point),
                "fer": [each.value for each in point.fer],
                "fer_interval": [each[1:] for each in point.fer],
                **{name: value for name, (value, _, _) in self._rates(point)},
                **{f"{name}_interval": each[1:] for name, each in self._rates(point)},
                "failures": point.failures,
                **self._chip_fields(point),
            }
            for point in self.points
        ]

    def requirement_fields(self) -> list[dict[str, Any]]:
        rows = []
        for each in self.requirements:
            esn0, *interval = each.esn0.for_json()
            rows.append(each._asdict() | {"esn0": esn0, "esn0_interval": interval})
        return rows

    def csv(self) -> str:
        """A row for each point, or if there is none, for each requirement."""
        rows: list[dict[str, Any]] = []
        for point in self.points:
            fers = ((f"fer_{n}", each) for n, each in enumerate(point.fer, 1))
            rows.append(_head(point))
            for name, estimate in (*fers, *self._rates(point)):
                rows[-1] |= columns(name, estimate)
            rows[-1] |= self._chip_fields(point)
        rows = rows or [each._asdict() | columns("esn0", each.esn0) for each in self.requirements]
        rows = [row | self.origin.chains for row in rows]
        text = io.StringIO()
        writer = csv.DictWriter(text, list(rows[0]) if rows else [], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
        return text.getvalue()

    def plot(self, path: FilePath) -> None:
        """Draw the results in a .png, .svg or .pdf file."""
        from ...presentation.figures import save_figure  # matplotlib is slow to import.
        from .plots import draw

        save_figure(lambda: draw(self.heading, self.link, self.points, self.requirements), path)

    def throughput(self, point: Esn0Point) -> Estimate:
        """Payload bits delivered in a TTI."""
        return point.blocks_per_tti.times(self.link.fmt.tb_size)

    def kbit_s(self, point: Esn0Point) -> Estimate:
        """On the FDD link: payload delivered over all the time, idle TTIs included."""
        return self.throughput(point).times(self.link.kbit_s_of_a_bit)

    def _chip_fields(self, point: Esn0Point) -> dict[str, Any]:
        fields = {
            "iterations": point.iterations,
            "mean_iterations": point.mean_iterations,
            "clocks": point.cost and point.cost.clocks,
            "line_bytes": point.cost and point.cost.line_bytes,
            "times_real_time": point.times_real_time,
        }
        return fields if self.link.on_chip else {}

    def _rates(self, point: Esn0Point) -> Iterator[tuple[str, Estimate]]:
        yield "residual", point.residual
        yield "undetected", point.undetected_rate
        yield "corrupted", point.corrupted_rate
        yield "mean_attempts", point.mean_attempts
        yield "throughput", self.throughput(point)
        if point.control:
            yield "kbit_s", self.kbit_s(point)
            for fault in point.control._fields:
                yield fault, point.control_rate(fault)


def empty_point(link: Link, level: Level) -> Esn0Point:
    if not isinstance(level, Powers):
        return Esn0Point.empty(float(level), link.attempts, independent=link.faults is None)
    point = Esn0Point.empty(level.esn0(link.fmt), link.attempts, independent=False)
    return replace(point, powers=level, control=ControlFaults())


def level_fields(point: Esn0Point) -> dict[str, float]:
    return (point.powers._asdict() if point.powers else {}) | {"esn0": point.esn0}


def _head(point: Esn0Point) -> dict[str, Any]:
    sent = {"transmissions": point.transmissions} if point.powers else {}
    return level_fields(point) | {"frames": point.frames, "errors": point.errors} | sent


def columns(name: str, estimate: Estimate) -> dict[str, float]:
    return dict(zip((name, f"{name}_low", f"{name}_high"), estimate, strict=True))

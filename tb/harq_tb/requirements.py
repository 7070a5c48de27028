"""The requirements of the test plan: those of requirements.toml, and one for each record."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .cores import DESIGNS
from .design import Design
from .plan import cases_of


@dataclass(frozen=True)
class PlanRequirement:
    name: str
    clause: str
    tests: Sequence[str]
    """Each is CHECK:PATTERN."""
    bins: Sequence[str] = ()
    """The coverage groups."""
    design: str | None = None
    """Whose bins count, if not everyone's."""


def requirements() -> list[PlanRequirement]:
    text = Path(__file__).with_suffix(".toml").read_text("utf-8")
    listed = [PlanRequirement(**each) for each in tomllib.loads(text)["requirement"]]
    return [*listed, *map(_of_record, DESIGNS.values())]


def _of_record(design: Design) -> PlanRequirement:
    checks = {"space" if case.long else "regression" for case in cases_of([design])}
    return PlanRequirement(
        f"The design {design.name} answers as its predictor does",
        "its record, in harq_tb.cores",
        [f"{check}:{design.name}.*" for check in sorted(checks)],
        sorted(design.groups),
        design.name,
    )

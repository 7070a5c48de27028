"""The requirements of the test plan: those of requirements.toml, and one for each record."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from harq_golden import Format, Version

from .cores import DESIGNS, TRANSMITTER
from .corners.sizes import Sizes
from .corners.terms import terms_by_clause
from .coverage import BLOCK_SIZES, CORNERS, Bin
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


_OF_USERS = PlanRequirement(
    "A user's codec at its block sizes", "TS 25.212 §4.2.2.2 and §4.2.3.2", (), [BLOCK_SIZES]
)


def requirements() -> list[PlanRequirement]:
    return [*_listed(), *map(_of_record, DESIGNS.values())]


def requirement_of(group: str) -> PlanRequirement:
    """The one that asks for a coverage group."""
    return next(each for each in (*_listed(), _OF_USERS) if group in each.bins)


def clause_of(each: Bin) -> str:
    """A corner has the clause of its own formula, and any other bin that of its requirement."""
    term = re.sub(r" = -?\d+(?=, |$)", " = 0", each.label, count=1)
    own = _term_clauses().get(term) if each.group == CORNERS else None
    return own or requirement_of(each.group).clause


@cache
def _listed() -> list[PlanRequirement]:
    text = Path(__file__).with_suffix(".toml").read_text("utf-8")
    return [PlanRequirement(**each) for each in tomllib.loads(text)["requirement"]]


@cache
def _term_clauses() -> dict[str, str]:
    """By each term's label for the value 0."""
    any_sizes = Sizes.of(TRANSMITTER.space.links, [(Format.hsdsch(1, "qpsk", 1), Version(1, 0, 4))])
    clauses = terms_by_clause(any_sizes, has_block=True)
    return {term.label(0): f"TS 25.212 {clause}" for clause, terms in clauses for term in terms}


def _of_record(design: Design) -> PlanRequirement:
    checks = {"space" if case.long else "regression" for case in cases_of([design])}
    return PlanRequirement(
        f"The design {design.name} answers as its predictor does",
        "its record, in harq_tb.cores",
        [f"{check}:{design.name}.*" for check in sorted(checks)],
        sorted(design.groups),
        design.name,
    )

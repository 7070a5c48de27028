"""Results files. A file of any released version must open whole in every later release."""

import json
from dataclasses import asdict
from math import inf, isfinite
from pathlib import Path
from typing import Any

from harq_golden import Band, FixedPoint, Format, HarqError, Scheme, SignallingFaults, Version
from harq_golden.errors import whole_number

from ...files.text import Source, name_of, read_whole
from ...files.writing import FilePath, write_atomically
from ...limits import check_seed
from ..link import Link
from .estimate import Estimate
from .point import Point, Requirement
from .results import Results

VERSION = 1
_KIND = "hspa-harq results"


def write_results(results: Results, path: FilePath) -> None:
    requirements = [
        each._asdict() | {"esn0": [value if isfinite(value) else None for value in each.esn0]}
        for each in results.requirements
    ]
    fields = {
        "kind": _KIND,
        "version": VERSION,
        "link": link_fields(results.link),
        "seed": results.seed,
        "points": [asdict(each) for each in results.points],
        "requirements": requirements,
    }
    write_atomically(path, json.dumps(fields, allow_nan=False) + "\n")


def read_results(path: Source) -> Results:
    """All that a run of `simulate` has stored."""
    name = name_of(path)
    try:
        fields = json.loads(read_whole(path))
    except (json.JSONDecodeError, RecursionError):
        fields = None
    if not isinstance(fields, dict) or fields.get("kind") != _KIND:
        raise HarqError(f"{name}: is not a results file, or is cut short; choose another name")
    version = fields.get("version")
    if type(version) is int and version > VERSION:
        raise HarqError(
            f"{name}: results version {version} is newer than this release, which reads up to"
            f" version {VERSION}; upgrade hspa-harq"
        )
    try:
        whole_number("the version", version, 1, VERSION)
        link = _link(**fields["link"])
        return Results(
            link,
            check_seed(fields["seed"]),
            tuple(_point(link, **each) for each in fields["points"]),
            tuple(_requirement(**each) for each in fields["requirements"]),
        )
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise HarqError(f"{name}: the results file is damaged ({error})") from None


def holds_results(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return _KIND.encode() in file.read(200).replace(b"\0", b"")  # The zeros are UTF-16's.


def link_fields(link: Link) -> dict[str, Any]:
    """Every field, in JSON's types. A band's edge becomes a string such as "2/3"."""
    return dict(json.loads(json.dumps(asdict(link), default=str)))


def _link(fmt: Any, versions: Any, fixed_point: Any, faults: Any, **settings: Any) -> Link:
    return Link(
        Format(**fmt),
        _scheme(**versions) if isinstance(versions, dict) else _versions(versions),
        fixed_point=fixed_point and FixedPoint(**fixed_point),
        faults=faults and SignallingFaults(**faults),
        **settings,
    )


def _scheme(bands: Any, **settings: Any) -> Scheme:
    rows = [Band(**row | {"versions": list(map(_versions, row["versions"]))}) for row in bands]
    return Scheme(bands=tuple(rows), **settings)


def _versions(rows: Any) -> list[Version]:
    return [Version(**each) for each in rows]


def _point(link: Link, esn0: Any, **counts: Any) -> Point:
    def count(value: Any) -> int:
        return whole_number("a count", value, 0, 2**63 - 1)

    checked: Any = {
        name: tuple(map(count, value)) if isinstance(value, list) else count(value)
        for name, value in counts.items()
    }
    point = Point(float(esn0), **checked)
    if not (
        len(point.delivered) == len(point.ended) == len(point.ended_lost) == link.attempts
        and 0 < point.frames == sum(point.delivered) + point.errors
        and max(point.undetected, point.corrupted) <= point.frames
    ):
        raise ValueError(f"the counts at {esn0} dB do not add up")
    return point


def _requirement(attempts: int, fer: float, frames: int, esn0: Any) -> Requirement:
    values = (inf if each is None else float(each) for each in esn0)
    return Requirement(int(attempts), float(fer), int(frames), Estimate(*values))

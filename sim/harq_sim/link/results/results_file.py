"""Results files. A file of any released version must open whole in every later release."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from itertools import pairwise
from math import inf
from operator import le
from pathlib import Path
from typing import Any

from harq_golden import Band, FixedPoint, Format, HarqError, Scheme, SignallingFaults, Version
from harq_golden.errors import positive_number, whole_number
from harq_golden.on_chip import LISTED_FAILURES

from ...backends.target import Target
from ...files.text import Source, name_of, read_whole, refuse_newer
from ...files.writing import FilePath, write_atomically
from ...settings.limits import MAX_FRAMES, check_esn0, check_seed
from ..cell import Cell, Powers
from ..link import Link, level_name
from .batches import STRETCHES, Batches, lengths
from .estimate import Estimate
from .origin import Origin
from .point import ChipCost, ControlFaults, Esn0Point, RequiredEsn0
from .results import Results

VERSION = 3
_KIND = "hspa-harq results"
COMPARISON = f"{_KIND} of a comparison"


def write_results(results: Results, path: FilePath) -> None:
    write_atomically(path, json.dumps(results_fields(results), allow_nan=False) + "\n")


def results_fields(results: Results) -> dict[str, Any]:
    requirements = [row._asdict() | {"esn0": row.esn0.for_json()} for row in results.requirements]
    return {
        "kind": _KIND,
        "version": VERSION,
        "link": link_fields(results.link),
        "seed": results.seed,
        "origin": asdict(results.origin),
        "points": [asdict(each) for each in results.points],
        "requirements": requirements,
    }


def read_results(path: Source) -> Results:
    """All that a run of `simulate` has stored."""
    with document(path, _KIND, VERSION) as fields:
        return results_from(fields)


def results_from(fields: dict[str, Any]) -> Results:
    if whole_number("the version", fields["version"], 1, VERSION) == 1:
        fields = _from_version_1(fields)
    link = _link(**fields["link"])
    points = tuple(_point(link, **each) for each in fields["points"])
    if len({each.level for each in points}) < len(points):
        raise ValueError("two points have the same Es/N0 or powers")
    requirements = tuple(_requirement(link, **each) for each in fields["requirements"])
    origin = _origin(**fields["origin"])
    return Results(link, check_seed(fields["seed"]), points, requirements, origin)


@contextmanager
def document(path: Source, kind: str, newest: int) -> Iterator[dict[str, Any]]:
    """The file's fields. Whatever fails while they are read is reported as damage."""
    name = name_of(path)
    text = read_whole(path)
    try:
        fields = json.loads(text)
    except (json.JSONDecodeError, RecursionError):
        fields = None
    except ValueError:
        raise HarqError(f"{name}: the results file is damaged (a number is far too long)") from None
    if not isinstance(fields, dict) or fields.get("kind") not in (_KIND, COMPARISON):
        raise HarqError(f"{name}: is not a results file, or is cut short; choose another name")
    if fields["kind"] != kind:
        held = "one link, not a comparison" if kind == COMPARISON else "a comparison, not one link"
        raise HarqError(f"{name}: holds the results of {held}; choose another name")
    version = fields.get("version")
    refuse_newer(f"{name}: results version", version, newest)
    try:
        _check_numbers(fields)
        whole_number("the version", version, 1, newest)
        yield fields
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise HarqError(f"{name}: the results file is damaged ({error})") from None


def holds_results(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return _KIND.encode() in file.read(200).replace(b"\0", b"")  # The zeros are UTF-16's.


def link_fields(link: Link) -> dict[str, Any]:
    """Every field, in JSON's types. A band's edge becomes a string such as "2/3"."""
    return dict(json.loads(json.dumps(asdict(link), default=str)))


def _check_numbers(value: Any, key: str = "") -> None:
    """Python's JSON takes NaN, Infinity, and whole numbers of any size."""
    if isinstance(value, dict):
        for name, each in value.items():
            _check_numbers(each, name)
    elif isinstance(value, list):
        for each in value:
            _check_numbers(each, key)
    elif isinstance(value, int | float) and not abs(value) < 2**63:
        raise ValueError(f"{key} holds {json.dumps(value):.30}")


def _from_version_1(fields: dict[str, Any]) -> dict[str, Any]:
    """Its counts are the model's, of a release that it does not name, and have no batches."""
    batches: list[Any] | None = [] if fields["link"]["faults"] else None
    points = [each | {"batches": batches} for each in fields["points"]]
    return fields | {"origin": asdict(Origin()), "points": points}


def _origin(release: Any, source: Any, transmitter: Any, receiver: Any) -> Origin:
    if not (isinstance(release, str | None) and isinstance(source, str | None)):
        raise ValueError(f"{release!r} and {source!r} name no release")
    return Origin(release, source, Target(transmitter), Target(receiver))


def _link(
    fmt: Any, versions: Any, fixed_point: Any, faults: Any, cell: Any = None, **settings: Any
) -> Link:
    return Link(
        Format(**fmt),
        _scheme(**versions) if isinstance(versions, dict) else _versions(versions),
        fixed_point=fixed_point and FixedPoint(**fixed_point),
        faults=faults and SignallingFaults(**faults),
        cell=cell and Cell(**cell),
        **settings,
    )


def _scheme(bands: Any, **settings: Any) -> Scheme:
    rows = [Band(**row | {"versions": list(map(_versions, row["versions"]))}) for row in bands]
    return Scheme(bands=tuple(rows), **settings)


def _versions(rows: Any) -> list[Version]:
    return [Version(**each) for each in rows]


def _point(
    link: Link,
    esn0: Any,
    batches: Any,
    iterations: Any = None,
    cost: Any = None,
    powers: Any = None,
    control: Any = None,
    **counts: Any,
) -> Esn0Point:
    checked: Any = {name: _counts(name, value) for name, value in counts.items()}
    if (batches is not None) != (link.faults is not None or link.in_stretches):
        raise ValueError("a point has batches if the link has faults or stretches, and only then")
    if link.in_stretches:
        checked["powers"] = level = link.level(Powers(*powers))
        checked["control"] = ControlFaults._make(_counts("control faults", control))
        if not (isinstance(level, Powers) and abs(level.esn0(link.fmt) - esn0) < 1e-9):
            raise ValueError(f"{level} is not an Es/N0 of {esn0} dB")
    rows = None if batches is None else _counts("batches", batches)
    if link.on_chip:
        checked["iterations"] = whole_number("the count of iterations", iterations, 1, 2**63)
        checked["cost"] = None if cost is None else _cost(*cost)
    point = Esn0Point(esn0 if link.in_stretches else check_esn0(esn0), **checked, batches=rows)
    failures = point.failures
    if not (
        _adds_up(point, link.attempts)
        and len(failures) <= min(point.errors, LISTED_FAILURES)
        and all(a < b for a, b in pairwise((*failures, point.frames)))
        and (not (point.batches or point.powers) or _batches_add_up(point, point.batches or ()))
    ):
        raise ValueError(f"the counts at {level_name(point.level)} do not add up")
    return point


def _cost(clocks: Any, line_bytes: Any, clock_mhz: Any) -> ChipCost:
    return ChipCost(
        whole_number("the count of clocks", clocks, 1, 2**63),
        whole_number("the count of bytes", line_bytes, 1, 2**63),
        positive_number("the clock", clock_mhz),
    )


def _counts(name: str, value: Any) -> Any:
    if isinstance(value, list):
        return tuple(_counts(name, each) for each in value)
    return whole_number(f"a count of {name}", value, 0, MAX_FRAMES)


def _adds_up(point: Esn0Point, attempts: int) -> bool:
    return (
        len(point.delivered) == len(point.ended) == len(point.ended_lost) == attempts
        and 0 < point.frames == sum(point.delivered) + point.errors
        and all(map(le, point.ended_lost, point.ended))
        and max(point.undetected, point.corrupted) <= point.frames
        and max(point.control or [0]) <= point.transmissions
    )


def _batches_add_up(point: Esn0Point, batches: Batches) -> bool:
    sums = tuple(map(sum, zip(*batches, strict=True)))
    if sums != point.counts:
        return False
    parts = list(map(point.with_counts, batches))
    if point.powers:
        return len(parts) == STRETCHES and all(
            _adds_up(each, len(point.ended)) for each in parts if any(each.counts)
        )
    return [each.frames for each in parts] == lengths(point.frames)


def _requirement(link: Link, attempts: Any, fer: Any, frames: Any, esn0: Any) -> RequiredEsn0:
    found = Estimate(*(inf if each is None else check_esn0(each) for each in esn0))
    if not 0 < fer < 1:
        raise ValueError(f"an FER must lie between 0 and 1, not {fer!r}")
    if not found.low <= found.value <= found.high:
        raise ValueError(f"{found.value} dB lies outside its interval")
    attempts = whole_number("a search's transmissions", attempts, 1, link.attempts)
    return RequiredEsn0(
        attempts, fer, whole_number("a search's frames", frames, 1, MAX_FRAMES), found
    )

"""The results file of a comparison: those of each link, and the gains between them."""

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from math import isfinite
from pathlib import Path
from typing import Any, NamedTuple

from harq_golden import HarqError
from harq_golden.errors import positive_number, whole_number

from ...files.writing import FilePath, write_atomically
from ...settings.limits import MAX_FRAMES
from ..link import Link
from .estimate import Estimate
from .results import Results
from .results_file import COMPARISON, document, results_fields, results_from
from .store import Store, alone_with, holds_something

VERSION = 1


class Pairing(NamedTuple):
    """All that decides a gain, but the seed."""

    link: Link
    reference: Link
    attempts: int
    fer: float
    frames: int


class Stores:
    """A store for each link. The file keeps those that this run leaves out."""

    def __init__(self, empties: Sequence[Results], path: FilePath | None) -> None:
        self.gains: dict[Pairing, Estimate | None] = {}
        self._runs: dict[Link, Results] = {}
        if path is not None and holds_something(path):
            self._read(Path(path))
            self._check(empties, path)
        self.of = {each.link: Store(each, path, self._earlier, self._write) for each in empties}
        self._path = path

    def put_gain(self, pairing: Pairing, gain: Estimate | None) -> None:
        self.gains[pairing] = gain
        if self._path is not None:
            self._write(self.of[pairing.link].results, self._path)

    def _earlier(self, empty: Results, _: FilePath) -> Results:
        # A new link takes the file's release, so that another release cannot add it.
        first = next(iter(self._runs.values()), empty).origin
        origin = replace(empty.origin, release=first.release, source=first.source)
        return self._runs.get(empty.link, replace(empty, origin=origin))

    def _check(self, empties: Sequence[Results], path: FilePath) -> None:
        shared = [(each, self._runs[each.link]) for each in empties if each.link in self._runs]
        differences = {
            "every link": not shared,
            "seed": any(each.seed != empties[0].seed for each in self._runs.values()),
            "target": any(ours.origin.chains != theirs.origin.chains for ours, theirs in shared),
        }
        if any(differences.values()):
            raise HarqError(
                f"{os.fspath(path)}: holds the results of another comparison, which differs in"
                f" {', '.join(filter(differences.get, differences))}; choose another name"
            )

    def _write(self, _: Results, path: FilePath) -> None:
        runs = self._runs | {link: store.results for link, store in self.of.items()}
        places = {link: number for number, link in enumerate(runs)}
        gains = [
            pairing._asdict()
            | {"link": places[pairing.link], "reference": places[pairing.reference]}
            | {"gain": gain and [each if isfinite(each) else str(each) for each in gain]}
            for pairing, gain in self.gains.items()
        ]
        fields = {"kind": COMPARISON, "version": VERSION}
        fields |= {"runs": list(map(results_fields, runs.values())), "gains": gains}
        write_atomically(path, json.dumps(fields, allow_nan=False) + "\n")

    def _read(self, path: Path) -> None:
        with document(path, COMPARISON, VERSION) as fields:
            runs = list(map(results_from, fields["runs"]))
            self._runs = {each.link: each for each in runs}
            if len(self._runs) < len(runs):
                raise ValueError("two runs have the same link")
            self.gains = dict(_gain(list(self._runs), **each) for each in fields["gains"])


@contextmanager
def stored_together(empties: Sequence[Results], path: FilePath | None) -> Iterator[Stores]:
    """As `stored`, for several links."""
    with alone_with(path), ExitStack() as stack:
        stores = Stores(empties, path)
        for store in stores.of.values():
            stack.callback(store.save)
        yield stores


def _gain(
    links: list[Link], link: Any, reference: Any, attempts: Any, fer: Any, frames: Any, gain: Any
) -> tuple[Pairing, Estimate | None]:
    ours, theirs = (
        links[whole_number("a gain's link", each, 0, len(links) - 1)] for each in (link, reference)
    )
    attempts = whole_number("a gain's transmissions", attempts, 1, ours.attempts)
    frames = whole_number("a gain's frames", frames, 1, MAX_FRAMES)
    found = None if gain is None else Estimate(*map(float, gain))
    if found and not found.low <= found.value <= found.high:
        raise ValueError(f"{found.value} dB lies outside its interval")
    return Pairing(ours, theirs, attempts, positive_number("a gain's FER", fer), frames), found

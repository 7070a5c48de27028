"""A study's finished measurements, kept in files from which an interrupted run goes on."""

import hashlib
import io
import logging
import pickle
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import is_dataclass
from enum import Enum
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

from ...files.writing import FilePath, check_writable, write_atomically
from ...runtime.workers import Workers
from ..results.origin import Origin

T = TypeVar("T")

FOLDER = "measurements"
_OUR_RECORDS = ("harq_sim.link.", "harq_golden.")
_OTHER_RECORDS = {
    "builtins": ("complex", "range"),
    "collections": ("Counter",),
    "fractions": ("Fraction",),
    "numpy": ("dtype", "ndarray"),
    "numpy._core.multiarray": ("_reconstruct", "scalar"),
}


class Notebook:
    """Of one study, seed, effort, release and source. It only ever adds files to `out`."""

    def __init__(self, out: FilePath, study: str, seed: int, effort: float) -> None:
        run = _digest(repr((Origin.here(), seed, float(effort))).encode())[:8].decode()
        self._folder = Path(out, FOLDER, f"{study}-seed{seed}-effort{effort:g}-{run}")
        self._calls, self._told = count(), False
        check_writable(self._folder / "measurement")

    def map(self, workers: Workers, task: Callable[[Any], T], cases: Sequence[Any]) -> Iterator[T]:
        """The result of each case in turn, as it was kept, or else as it is measured and kept."""
        # A study makes the same calls each time, so their number tells even two lambdas apart.
        call = f"{self._folder.name} {next(self._calls)} {task!r}"
        names = (re.sub(" at 0x[0-9a-f]+>", ">", f"{call} {case!r}") for case in cases)
        paths = [
            self._folder / _digest(f"{number} {name}".encode()).decode()
            for number, name in enumerate(names)
        ]
        kept: dict[Path, T] = {}
        for path in paths:
            with suppress(OSError, pickle.UnpicklingError):
                kept[path] = _read(path)
        if kept and not self._told:
            logging.getLogger(__name__).warning("going on from what %s holds", self._folder)
            self._told = True
        missing = (case for case, path in zip(cases, paths, strict=True) if path not in kept)
        measured = workers.map(task, zip(missing))
        for path in paths:
            if path not in kept:
                kept[path] = next(measured)
                _write(path, kept[path])
            yield kept[path]


def _write(path: Path, result: object) -> None:
    data = pickle.dumps(result, protocol=4)
    write_atomically(path, _digest(path.name.encode() + data) + b"\n" + data)


def _read(path: Path) -> Any:
    seal, _, data = path.read_bytes().partition(b"\n")
    if seal != _digest(path.name.encode() + data):
        raise pickle.UnpicklingError("it is cut short or damaged")
    return _Records(io.BytesIO(data)).load()


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(data).hexdigest()[:32].encode()


class _Records(pickle.Unpickler):
    """Folders are passed around, so a file may name only plain records, and no function to run."""

    def find_class(self, module: str, name: str) -> Any:
        if name in _OTHER_RECORDS.get(module, ()):
            return super().find_class(module, name)
        if module.startswith(_OUR_RECORDS) and "." not in name:
            kind = super().find_class(module, name)
            is_ours = isinstance(kind, type) and kind.__module__ == module
            if is_ours and (is_dataclass(kind) or issubclass(kind, tuple | Enum)):
                return kind
        raise pickle.UnpicklingError(f"{module}.{name} is no record")

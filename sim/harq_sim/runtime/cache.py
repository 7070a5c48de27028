"""Build products, kept in the user's cache under a hash of all that they were made from."""

import hashlib
import json
import os
import shutil
import stat
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path

from filelock import FileLock

from harq_golden import HarqError
from harq_golden.cache_root import cache_root

_MOST_ENTRIES = 300
_SEAL = ".seal"

Builder = Callable[[Path], Iterable[Path] | None]
"""Fills a folder, and returns the files that it read beyond its ingredients, if any."""


def cached(name: str, ingredients: Iterable[str], build: Builder) -> Path:
    """The folder that `build` has filled. If it is damaged or out of date, it is made again."""
    root = cache_folder("builds")
    digest = hashlib.sha256(repr(list(ingredients)).encode()).hexdigest()[:20]
    entry = root / f"{name}-{digest}"
    with FileLock(root / f".{name}.lock"):
        if not _is_sound(entry):
            _remove(entry)
            entry.mkdir()
            _fill(entry, build)
            _evict(root)
        entry.touch()
    return entry


def cache_folder(name: str) -> Path:
    """If the cache cannot be written, a private folder among the temporary files stands in."""
    try:
        return _writable(cache_root() / name)
    except OSError:
        spare = Path(tempfile.gettempdir()) / f"hspa-harq-{os.getuid()}"
    spare.mkdir(mode=0o700, exist_ok=True)
    found = spare.lstat()
    if found.st_uid != os.getuid() or found.st_mode & (stat.S_IWGRP | stat.S_IWOTH):
        raise HarqError(
            f"{cache_root()} cannot be written, and {spare} is not yours alone;"
            " set HARQ_CACHE to a folder that you can write to"
        )
    return _writable(spare / name)


def make_folder(folder: Path, cure: str) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise HarqError(f"cannot create {folder} ({error.strerror}); {cure}") from None


def _writable(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
        probe.write(b"?")
    return folder


def _fill(entry: Path, build: Builder) -> None:
    """The seal comes last, so an entry that was cut short has none."""
    start = time.time_ns()
    try:
        read = list(build(entry) or ())
    except BaseException:
        _remove(entry)
        raise
    # What changed while the build ran may have been read in either state.
    if all(file.stat().st_ctime_ns < start for file in read):
        (entry / _SEAL).write_text(_seal(entry, read))


def _is_sound(entry: Path) -> bool:
    try:
        seal = (entry / _SEAL).read_text()
        return seal == _seal(entry, map(Path, json.loads(seal)["read"]))
    except (OSError, ValueError, LookupError, TypeError):
        return False


def _seal(entry: Path, read: Iterable[Path]) -> str:
    made = {
        file.name: [_checksum(file), os.access(file, os.X_OK)]
        for file in sorted(entry.iterdir())
        if file.name != _SEAL
    }
    return json.dumps({"made": made, "read": {str(file): _checksum(file) for file in read}})


def _checksum(file: Path) -> str:
    with file.open("rb") as opened:
        return hashlib.file_digest(opened, "sha256").hexdigest()


def _remove(entry: Path) -> None:
    if entry.is_dir():
        shutil.rmtree(entry, ignore_errors=True)
    else:
        entry.unlink(missing_ok=True)


def _evict(root: Path) -> None:
    """Drop the entries that have gone unused the longest."""
    with FileLock(root / ".eviction.lock"):
        for entry in sorted(root.glob("[!.]*"), key=_last_use)[:-_MOST_ENTRIES]:
            _remove(entry)


def _last_use(entry: Path) -> float:
    try:
        return entry.stat().st_mtime
    except FileNotFoundError:  # Another process is making it again.
        return time.time()

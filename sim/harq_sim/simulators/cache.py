"""Build products, kept in the user's cache under a hash of all that they were made from."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from harq_golden import HarqError

_MOST_ENTRIES = 300


def cached(name: str, ingredients: Iterable[str], build: Callable[[Path], None]) -> Path:
    """The folder that `build` has filled. It appears whole or not at all."""
    root = cache_folder("builds")
    digest = hashlib.sha256(repr(list(ingredients)).encode()).hexdigest()[:20]
    entry = root / f"{name}-{digest}"
    with FileLock(root / f".{name}.lock"):
        if not entry.is_dir():
            with tempfile.TemporaryDirectory(dir=root, prefix=".") as scratch:
                unfinished = Path(scratch) / "entry"
                unfinished.mkdir()
                build(unfinished)
                unfinished.rename(entry)
            _evict(root)
        entry.touch()
    return entry


def cache_folder(name: str) -> Path:
    folder = Path(os.environ.get("HARQ_CACHE") or user_cache_path("hspa-harq")).absolute() / name
    make_folder(folder, "set HARQ_CACHE to a folder that you can write to")
    return folder


def make_folder(folder: Path, cure: str) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise HarqError(f"cannot create {folder} ({error.strerror}); {cure}") from None


def _evict(root: Path) -> None:
    """Drop the entries that have gone unused the longest."""
    with FileLock(root / ".eviction.lock"):
        entries = sorted(root.glob("[!.]*"), key=lambda entry: entry.stat().st_mtime)
        for entry in entries[:-_MOST_ENTRIES]:
            shutil.rmtree(entry, ignore_errors=True)

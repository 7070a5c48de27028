"""Putting an export in its folder: whole or not at all, and at the cost of no other file."""

import hashlib
import json
import logging
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from harq_golden import HarqError

from ..files.manifest import NAME, VERSION, is_unchanged, manifest_at
from ..files.manifest_check import digest
from ..files.writing import FilePath, write_atomically

WORK = ".harq-incomplete"
"""Holds the new files under new/ until they move in, and those that they replace under old/.

While new/ has a manifest, files may be on the move, and that manifest tells how to move them back.
"""

_log = logging.getLogger(__name__)


def new_manifest(mark: str, **keys: Any) -> dict[str, Any]:
    head = {"manifest": mark, "manifest_version": VERSION, "release": version("hspa-harq")}
    return head | keys | {"files": {}}


def publish(path: FilePath, manifest: dict[str, Any], files: Iterable[tuple[str, bytes]]) -> None:
    """Write the files, and then the manifest, in place of any earlier export of the same kind.

    The manifest gains the digest of each file, and its own.
    """
    if not os.fspath(path):
        raise HarqError("the output folder has no name; write . for the current one")
    out, mark = Path(path), manifest["manifest"]
    work = out / WORK
    made: list[Path] = []
    try:
        try:
            _make_folder(work, made)
            if work.is_symlink():
                raise HarqError(f"{work}: a symbolic link is in its way; move it away")
            with FileLock(work / "lock", blocking=False):
                made.append(work)
                try:
                    made += _undo(out, mark)
                    _replace(out, _listed(manifest, files), mark, made)
                finally:
                    _undo(out, mark)
                    (work / "lock").unlink()
        finally:
            _remove_if_empty(reversed(made))
    except Timeout:
        raise HarqError(f"another export is writing to {out}; wait for it to end") from None
    except OSError as error:
        raise HarqError(f"cannot write to {out}: {error.strerror}") from None


def _listed(
    manifest: dict[str, Any], files: Iterable[tuple[str, bytes]]
) -> Iterator[tuple[str, bytes]]:
    for name, data in files:
        manifest["files"].setdefault(name, {})["sha256"] = hashlib.sha256(data).hexdigest()
        yield name, data
    yield NAME, _sealed(manifest)


def _sealed(manifest: dict[str, Any]) -> bytes:
    """Add the manifest's own digest, and give its text, with one line for each case and file."""
    manifest["sha256"] = digest(manifest)
    texts = {key: json.dumps(value) for key, value in manifest.items()}
    if "cases" in manifest:
        texts["cases"] = "[\n    " + ",\n    ".join(map(json.dumps, manifest["cases"])) + "\n  ]"
    entries = (f'"{name}": {json.dumps(entry)}' for name, entry in manifest["files"].items())
    texts["files"] = "{\n    " + ",\n    ".join(entries) + "\n  }"
    return (
        "{\n" + ",\n".join(f'  "{key}": {text}' for key, text in texts.items()) + "\n}\n"
    ).encode()


def _replace(out: Path, files: Iterable[tuple[str, bytes]], mark: str, made: list[Path]) -> None:
    new, old = out / WORK / "new", out / WORK / "old"
    names = []
    for name, data in files:
        (new / name).parent.mkdir(parents=True, exist_ok=True)
        (write_atomically if name == NAME else Path.write_bytes)(new / name, data)
        names.append(name)
    # Judged only now, so that a file saved while we wrote is safe too.
    replaced = _replaceable(out, names, mark)
    # The manifest leaves first and arrives last, so it never stands beside a part of an export.
    for name in replaced:
        _move(out / name, old / name, [])
    for name in names:
        _move(new / name, out / name, made)


def _undo(out: Path, mark: str) -> list[Path]:
    """Take back an export that stopped midway, empty the work folder, and give its folders.

    It may itself be stopped at any point, and run again.
    """
    work = out / WORK
    new, old = work / "new", work / "old"
    used = [out / folder.name for folder in new.glob("*/")]
    if (new / NAME).exists():
        if not (manifest := manifest_at(new / NAME, mark)):
            raise HarqError(f"{work}: another command was killed here; run that one again")
        for name, entry in manifest["files"].items():
            has_moved = not (new / name).exists() and not _is_linked(out, name)
            if has_moved and is_unchanged(out / name, entry):
                _move(out / name, new / name, [])
        for path in sorted(old.rglob("*.*"), key=lambda path: path == old / NAME):
            if not os.path.lexists(home := out / path.relative_to(old)):
                _move(path, home, [])
        (new / NAME).unlink()
    _remove_if_empty(out / folder.name for folder in old.glob("*/"))
    for path in work.iterdir():
        if re.fullmatch(r"(?:new|old)\d*", path.name):
            shutil.rmtree(path) if path.is_dir() else path.unlink()
    return used


def _remove_if_empty(folders: Iterable[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


def _move(source: Path, target: Path, made: list[Path]) -> None:
    _make_folder(target.parent, made)
    source.rename(target)


def _is_linked(out: Path, name: str) -> bool:
    return (out / name).is_symlink() or ("/" in name and (out / name).parent.is_symlink())


def _make_folder(folder: Path, made: list[Path]) -> None:
    if not folder.is_dir():
        _make_folder(folder.parent, made)
        if os.path.lexists(folder):
            raise HarqError(f"{folder}: is not a folder")
        made.append(folder)
        folder.mkdir()


def _replaceable(out: Path, new: list[str], mark: str) -> list[str]:
    """The untouched files of an earlier export. Refuses if any other file is in the way."""
    cure = "move it away, or choose another --out"
    manifest = None if (out / NAME).is_symlink() else manifest_at(out / NAME, mark)
    if manifest and manifest.get("sha256") != digest(manifest):
        raise HarqError(f"{out / NAME}: has changed since it was exported; {cure}")
    listed = manifest["files"] if manifest else {}
    ours = [NAME] if manifest else []
    ours += [n for n in listed if not _is_linked(out, n) and is_unchanged(out / n, listed[n])]
    for name in sorted(set(new).difference(ours)):
        if _is_linked(out, name):
            raise HarqError(f"{out / name}: a symbolic link is in its way; {cure}")
        if (out / name).exists():
            cause = "has changed since it was exported" if name in listed else "is not ours"
            raise HarqError(f"{out / name}: {cause}, so it is not overwritten; {cure}")
    for name in sorted(set(listed).difference(ours)):
        if (out / name).exists():
            _log.warning("%s: kept, because it has changed; it is not of this export", out / name)
    return ours

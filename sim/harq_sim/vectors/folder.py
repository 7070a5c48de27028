"""Putting an export in its folder: whole or not at all, and at the cost of no other file."""

import logging
import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from harq_golden import HarqError

from ..files.manifest import MARK, NAME, is_unchanged, manifest_at
from .manifest import is_intact

WORK = ".harq-incomplete"
"""Holds the new files until all are written. Making it also keeps a second export out."""

_log = logging.getLogger(__name__)


def publish(out: Path, files: Iterable[tuple[str, bytes]], mark: str = MARK) -> None:
    """Write the files, the manifest last, in place of any earlier export with the same `mark`."""
    work = out / WORK
    made: list[Path] = []
    try:
        try:
            _make_folder(out, made)
            try:
                work.mkdir()
            except FileExistsError:
                raise HarqError(
                    f"{work}: another export is running, or was killed; if none runs, remove this"
                ) from None
            _replace(out, work, files, mark, made)
        finally:
            for folder in reversed(made):
                with suppress(OSError):  # It is in use.
                    folder.rmdir()
    except OSError as error:
        raise HarqError(f"cannot write to {out}: {error.strerror}") from None


def _replace(
    out: Path, work: Path, files: Iterable[tuple[str, bytes]], mark: str, made: list[Path]
) -> None:
    moves: list[tuple[Path, Path]] = []
    try:
        new: list[str] = []
        for name, data in files:
            (work / f"new{len(new)}").write_bytes(data)
            new.append(name)
        # Judged only now, so that a file saved while we wrote is safe too.
        old = _replaceable(out, new, mark)
        # The manifest leaves first and arrives last, so it never stands beside a part of an export.
        plan = [(out / name, work / f"old{number}") for number, name in enumerate(old)]
        plan += [(work / f"new{number}", out / name) for number, name in enumerate(new)]
        for source, target in plan:
            _make_folder(target.parent, made)
            moves.append((source, target))
            source.rename(target)
    except BaseException:
        for source, target in reversed(moves):
            if not source.exists():
                target.rename(source)
        shutil.rmtree(work)
        raise
    made += {(out / name).parent for name in old} - {out}
    try:
        shutil.rmtree(work)
    finally:
        shutil.rmtree(work, ignore_errors=True)  # In case of Ctrl-C.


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
    if manifest and not is_intact(manifest):
        raise HarqError(f"{out / NAME}: has changed since it was exported; {cure}")
    listed = manifest["files"] if manifest else {}

    def is_linked(name: str) -> bool:
        return (out / name).is_symlink() or ("/" in name and (out / name).parent.is_symlink())

    ours = [NAME] if manifest else []
    ours += [n for n, entry in listed.items() if not is_linked(n) and is_unchanged(out / n, entry)]
    for name in sorted(set(new).difference(ours)):
        if is_linked(name):
            raise HarqError(f"{out / name}: a symbolic link is in its way; {cure}")
        if (out / name).exists():
            cause = "has changed since it was exported" if name in listed else "is not ours"
            raise HarqError(f"{out / name}: {cause}, so it is not overwritten; {cure}")
    for name in sorted(set(listed).difference(ours)):
        if (out / name).exists():
            _log.warning("%s: kept, because it has changed; it is not of this export", out / name)
    return ours

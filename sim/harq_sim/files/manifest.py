"""The manifest of an export. One of any released version must open in every later release."""

import hashlib
import json
import os
import re
from pathlib import Path
from typing import Any

from harq_golden import HarqError

from .text import Source, decoded

NAME = "manifest.json"
MARK = "hspa-harq vectors"
VERSION = 1
MAX_BYTES = 64 * 2**20

_PATH = re.compile(r"(?:\w[\w-]*/)?\w[\w-]*\.[\w-]+", re.ASCII)
_CHOICES = {
    "kind": ("bits", "soft", "iq"),
    "bit_order": ("msb", "lsb"),
    "length": range(1, 2**31),
    "word_width": range(1, 1025),
    "soft_width": range(2, 33),
    "iq_width": range(2, 17),
}


def read_manifest(path: Source) -> dict[str, Any]:
    """The manifest at `path`, or in that folder. docs/vectors.md defines its keys."""
    path = Path(path, NAME) if Path(path).is_dir() else Path(path)
    manifest = manifest_at(path)
    if manifest is None:
        raise HarqError(f"{path}: there is no manifest of `harq vectors` here")
    return manifest


def manifest_at(path: Path, mark: str = MARK) -> dict[str, Any] | None:
    """None if there is no such file, or if it is some other program's."""
    if not path.is_file():
        return None
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise HarqError(f"cannot read {path}: {error.strerror}") from None
    if mark.encode() not in data.replace(b"\0", b""):  # The zeros are those of UTF-16.
        return None
    if len(data) > MAX_BYTES:
        raise HarqError(f"{path}: larger than the limit of {MAX_BYTES >> 20} MiB")
    try:
        manifest = json.loads(decoded(data, str(path)).removeprefix("\ufeff"))
    except json.JSONDecodeError as error:
        raise HarqError(f"{path}:{error.lineno}: the manifest is damaged: {error.msg}") from None
    except (ValueError, RecursionError):
        raise HarqError(f"{path}: the manifest is damaged") from None
    if not isinstance(manifest, dict) or manifest.get("manifest") != mark:
        return None
    _check(manifest, path)
    return manifest


def listing(source: Source) -> dict[str, Any]:
    """What the manifest of its export says of a file, or nothing if it belongs to none."""
    if source == "-" or "\0" in os.fspath(source):
        return {}
    path = Path(os.path.realpath(source))
    for folder in path.parents[:2]:
        manifest = manifest_at(folder / NAME)
        if manifest and (entry := manifest["files"].get(path.relative_to(folder).as_posix())):
            return entry
    return {}


def is_unchanged(path: Path, entry: dict[str, Any]) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == entry["sha256"]


def _check(manifest: dict[str, Any], path: Path) -> None:
    """The version comes first, because a newer manifest may have any other shape."""
    version, files = manifest.get("manifest_version"), manifest.get("files")
    if type(version) is int and version > VERSION:
        raise HarqError(
            f"{path}: manifest version {version} is newer than this release, which reads up to"
            f" version {VERSION}; upgrade hspa-harq"
        )
    if type(version) is not int or version < 1 or not isinstance(files, dict):
        raise HarqError(f"{path}: the manifest is damaged: it needs manifest_version and files")
    for name, entry in files.items():
        if not (_PATH.fullmatch(name) and _is_entry(entry)):
            raise HarqError(f"{path}: the manifest is damaged at the file {name[:80]!r}")


def _is_entry(entry: Any) -> bool:
    return (
        isinstance(entry, dict)
        and isinstance(entry.get("sha256"), str)
        and all(
            type(entry[key]) is type(choices[0]) and entry[key] in choices
            for key, choices in _CHOICES.items()
            if key in entry
        )
    )

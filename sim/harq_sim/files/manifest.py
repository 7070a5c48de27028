"""The manifest of an export. One of any released version must open in every later release."""

import hashlib
import json
import os
import re
from functools import lru_cache
from pathlib import Path
from typing import Any

from harq_golden import HarqError

from .manifest_check import check_consistent
from .text import Source, decoded, read_whole, refuse_newer

NAME = "manifest.json"
MARK = "hspa-harq vectors"
VERSION = 1
MAX_BYTES = 64 * 2**20
CASES_FILE = "harq_cases.vh"
"""Every export of vectors has it, beside its manifest."""

_KINDS = {"bits": "bits", "soft": "soft values", "iq": "I/Q samples"}
_PATH = re.compile(r"(?:\w[\w-]*/)?\w[\w-]*\.[\w-]+", re.ASCII)


def read_manifest(path: Source) -> dict[str, Any]:
    """The manifest at `path`, or in that folder. docs/vectors.md defines its keys."""
    path = Path(path, NAME) if Path(path).is_dir() else Path(path)
    manifest = _of_vectors(path, _contents(path))
    if manifest is None:
        raise HarqError(f"{path}: there is no manifest of `harq vectors` here")
    return manifest


def manifest_at(path: Path, mark: str) -> dict[str, Any] | None:
    """That of any export, checked only for its version and its list of files.

    None if there is no such file, or if it is some other program's.
    """
    return _parsed(path, _contents(path), mark)


def listing(source: Source) -> dict[str, Any]:
    """What the manifest of its export says of a file: nothing, once the file has changed."""
    entry = _entry(source)
    return entry if entry and _has_same_values(Path(source), entry) else {}


def outdated_listing(source: Source) -> dict[str, Any]:
    """What it says of a file that has changed."""
    return {} if listing(source) else _entry(source)


def require_if_outdated(path: Source, **settings: object) -> None:
    """A file that has changed may have kept the packing in its manifest, or not."""
    unknown = [f"--{key.replace('_', '-')}" for key, value in settings.items() if value is None]
    if unknown and outdated_listing(path):
        raise HarqError(
            f"{path}: has changed since it was exported, so its manifest no longer describes it;"
            f" give {' and '.join(unknown)}, or move it out of the export"
        )


def packing_of(path: Source, kind: str, length: int | None, **given: Any) -> list[Any]:
    """The length and each setting: as given, or else as the file's manifest has it."""
    entry = listing(path)
    if entry.get("kind", kind) != kind:
        raise HarqError(f"{path}: holds {_KINDS[entry['kind']]}, not {_KINDS[kind]}")
    if length not in (None, entry.get("length", length)):  # Padding could hide this.
        raise HarqError(
            f"{path}: holds {entry['length']} {_KINDS[kind]}, but the format needs {length}"
        )
    for key, value in given.items():
        if value is not None and entry.get(key, value) != value:
            option = key.replace("_", "-")
            raise HarqError(f"{path}: its manifest says --{option} {entry[key]}, not {value}")
    return [entry.get(key, value) for key, value in ({"length": length} | given).items()]


def is_unchanged(path: Path, entry: dict[str, Any]) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == entry["sha256"]


def _has_same_values(path: Path, entry: dict[str, Any]) -> bool:
    """An editor, or a checkout on Windows, may give text another encoding or line ending."""
    if is_unchanged(path, entry):
        return True
    if entry["form"] in ("npy", "mat", "sigmf"):
        return False
    return bool(hashlib.sha256(read_whole(path).lstrip().encode()).hexdigest() == entry["sha256"])


def _entry(source: Source) -> dict[str, Any]:
    if source == "-" or not os.path.isfile(source):  # noqa: PTH113, as Path raises on a long name
        return {}
    path = Path(os.path.realpath(source))
    beside_cases = path.parent.parent / NAME
    manifest = _of_vectors_once(beside_cases, _contents(beside_cases))
    return manifest["files"].get(f"{path.parent.name}/{path.name}", {}) if manifest else {}


def _contents(path: Path) -> bytes | None:
    if not path.is_file():
        return None
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise HarqError(f"cannot read {path}: {error.strerror}") from None


def _of_vectors(path: Path, data: bytes | None) -> dict[str, Any] | None:
    manifest = _parsed(path, data, MARK)
    if manifest:
        try:
            check_consistent(manifest)
        except HarqError as error:
            raise _damaged(path, str(error)) from None
    elif data is not None and path.name == NAME and path.with_name(CASES_FILE).exists():
        raise _damaged(path, f'it lacks "manifest": "{MARK}"')
    return manifest


# One command asks about several files, and a large manifest takes seconds to check.
_of_vectors_once = lru_cache(maxsize=2)(_of_vectors)


def _parsed(path: Path, data: bytes | None, mark: str) -> dict[str, Any] | None:
    if not data or mark.encode() not in data.replace(b"\0", b""):  # The zeros are those of UTF-16.
        return None
    if len(data) > MAX_BYTES:
        raise HarqError(f"{path}: larger than the limit of {MAX_BYTES >> 20} MiB")
    try:
        manifest = json.loads(decoded(data, str(path)))
    except json.JSONDecodeError as error:
        raise _damaged(f"{path}:{error.lineno}", error.msg) from None
    except (ValueError, RecursionError):
        raise _damaged(path, "it is not JSON that can be read") from None
    if not isinstance(manifest, dict) or manifest.get("manifest") != mark:
        return None
    _check(manifest, path)
    return manifest


def _damaged(place: object, cause: str) -> HarqError:
    return HarqError(
        f"{place}: the manifest is damaged: {cause}; restore it, or export again to a new folder"
    )


def _check(manifest: dict[str, Any], path: Path) -> None:
    version, files = manifest.get("manifest_version"), manifest.get("files")
    refuse_newer(f"{path}: manifest version", version, VERSION)
    if type(version) is not int or version < 1 or not isinstance(files, dict):
        raise _damaged(path, "it needs manifest_version and files")
    for name, entry in files.items():
        has_digest = isinstance(entry, dict) and isinstance(entry.get("sha256"), str)
        if not (_PATH.fullmatch(name) and has_digest):
            raise _damaged(path, f"the file {name[:80]!r} has an impossible name or value")

"""Writing a file whole or not at all."""

import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from harq_golden import HarqError

FilePath = str | os.PathLike[str]


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """A reader, or a crash, meets either the old file or the new one."""
    target = Path(os.path.realpath(path))
    data = content.encode() if isinstance(content, str) else content
    unfinished = target.with_name(f".{os.getpid()}.harq-unfinished")
    try:
        if stream := _own_stream(path):
            sys.stdout.flush()
            with open(stream, "wb", closefd=False) as file:
                file.write(data)
            return
        if Path(path).exists() and not Path(path).is_file():  # such as a named pipe
            Path(path).write_bytes(data)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with unfinished.open("wb") as file:
                if target.exists():
                    shutil.copymode(target, unfinished)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            unfinished.replace(target)
        finally:
            unfinished.unlink(missing_ok=True)
    except OSError as error:
        raise HarqError(f"cannot write {os.fspath(path)}: {error.strerror}") from None


def _own_stream(path: FilePath) -> int | None:
    """1 or 2 for a name such as /dev/stdout. A file behind it must keep what it already holds."""
    for descriptor in 1, 2:
        with suppress(OSError):
            if os.path.samestat(Path(path).stat(), os.fstat(descriptor)):
                return descriptor
    return None


def check_writable(path: FilePath) -> None:
    """Refuse before a long run what would fail after it."""
    target = Path(path).absolute()
    if target.is_dir():
        raise HarqError(f"cannot write {os.fspath(path)}: it is a folder")
    nearest = next(each for each in (target, *target.parents) if each.exists())
    if not (nearest == target or nearest.is_dir()) or not os.access(nearest, os.W_OK):
        raise HarqError(f"cannot write {os.fspath(path)}: {nearest} is not a folder open to you")

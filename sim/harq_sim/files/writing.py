"""Writing a file whole or not at all."""

import os
from pathlib import Path

from harq_golden import HarqError

FilePath = str | os.PathLike[str]


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """A reader, or a crash, meets either the old file or the new one."""
    target = Path(os.path.realpath(path))
    data = content.encode() if isinstance(content, str) else content
    unfinished = target.with_name(f".{os.getpid()}.harq-unfinished")
    try:
        if Path(path).exists() and not Path(path).is_file():  # such as /dev/stdout
            Path(path).write_bytes(data)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with unfinished.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            unfinished.replace(target)
        finally:
            unfinished.unlink(missing_ok=True)
    except OSError as error:
        raise HarqError(f"cannot write {os.fspath(path)}: {error.strerror}") from None


def check_writable(path: FilePath) -> None:
    """Refuse before a long run what would fail after it."""
    target = Path(path).absolute()
    if target.is_dir():
        raise HarqError(f"cannot write {os.fspath(path)}: it is a folder")
    nearest = next(each for each in (target, *target.parents) if each.exists())
    if not (nearest == target or nearest.is_dir()) or not os.access(nearest, os.W_OK):
        raise HarqError(f"cannot write {os.fspath(path)}: {nearest} is not a folder open to you")

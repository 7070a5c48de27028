"""Numba's compiler, with its products kept in the user's cache and not in the package."""

import hashlib
import inspect
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.misc.appdirs import user_cache_dir

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile on the first call with each set of types, for the CPU at hand."""
    config: Any = numba.config
    root = os.environ.get("HARQ_CACHE") or user_cache_dir("hspa-harq")
    users_own, folder = config.CACHE_DIR, Path(inspect.getfile(function)).parent
    config.CACHE_DIR = str(Path(users_own or root).absolute() / "compiled" / _digest(folder))
    try:
        return cast(_Function, numba.njit(cache=True, error_model="numpy")(function))
    finally:
        config.CACHE_DIR = users_own


def inlined(function: _Function) -> _Function:
    """A part of compiled functions, which vanishes into each of them."""
    return cast(_Function, numba.njit(forceinline=True, error_model="numpy")(function))


@cache
def _digest(folder: Path) -> str:
    """Numba sees a change to a function's own file, but not to the neighbours that it inlines."""
    sources = b"".join(file.read_bytes() for file in sorted(folder.glob("*.py")))
    return hashlib.sha256(sources).hexdigest()[:12]

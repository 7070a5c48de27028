"""Numba's compiler, with its products kept in the user's cache and not in the package."""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from inspect import ismodule
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from ..cache_root import cache_root
from ..source import source_digest

_Function = TypeVar("_Function", bound=Callable[..., Any])

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def compiled(function: _Function) -> _Function:
    """Compile on the first call with each set of types, for the CPU at hand."""
    dispatcher: Any = numba.njit(nogil=True, error_model="numpy")(function)
    dispatcher._cache = _CheckedCache(function)
    return cast(_Function, dispatcher)


def inlined(function: _Function) -> _Function:
    """A part of compiled functions, which vanishes into each of them."""
    return cast(_Function, numba.njit(forceinline=True, error_model="numpy")(function))


class _CheckedCache(NullCache):
    """Numba's own cache would run damaged machine code, and raises where it cannot write."""

    def __init__(self, function: Callable[..., Any]) -> None:
        config: Any = numba.config
        package, _, module = function.__module__.rpartition(".")
        root = Path(config.CACHE_DIR or cache_root()).absolute()
        # A function inlines its neighbours, the project's modules that its own imports by name,
        # and the model's vector operations and constants.
        imported = (each.__name__ for each in function.__globals__.values() if ismodule(each))
        inlining = package or module, *(name for name in imported if name.startswith("harq_"))
        self._folder = root / "compiled" / source_digest(*inlining, "harq_golden")
        self._name = f"{module}.{function.__name__}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            stored = self._file(sig, target_context.codegen()).read_bytes()
        except OSError:
            return None
        checksum, code = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if checksum != hashlib.sha256(code).digest():
            return None
        target_context.refresh()
        return CompileResult._rebuild(target_context, *pickle.loads(code))

    def save_overload(self, sig: Any, cres: Any) -> None:
        code = dumps(cres._reduce())
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            self._file(sig, cres.codegen).write_bytes(hashlib.sha256(code).digest() + code)

    def _file(self, signature: Any, codegen: Any) -> Path:
        key = repr((signature, codegen.magic_tuple(), numba.__version__, sys.version))
        return self._folder / f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:20]}.nbc"

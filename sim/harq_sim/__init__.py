"""Running things: each `harq` command is one of the functions exported here."""

from typing import TYPE_CHECKING

from .checking import Verdict, check, check_buffer
from .coding import Target, decode, encode
from .explanation import Explanation, explain
from .vectors import export_vectors
from .versions import rv

if TYPE_CHECKING:
    from .regression.runner import regress

__all__ = [
    "Explanation",
    "Target",
    "Verdict",
    "check",
    "check_buffer",
    "decode",
    "encode",
    "explain",
    "export_vectors",
    "regress",
    "rv",
]


def __getattr__(name: str) -> object:
    # Amaranth and cocotb are slow to import, and most commands need neither.
    if name == "regress":
        from .regression.runner import regress

        return regress
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

"""Running things: a function for each `harq` command, and the readers of their files.

The public interface is what this module exports.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .runtime.source import source_digest

if TYPE_CHECKING:
    from harq_boards.flow import build

    from .backends.coding import decode, encode
    from .backends.target import Target
    from .benchmarks import bench
    from .export.export import export_verilog
    from .files import find_scheme, load_bits, load_soft, load_symbols, read_manifest, read_scheme
    from .link.link import Link
    from .link.optimization import optimize
    from .link.replay import replay
    from .link.results.results_file import read_results
    from .link.simulation import required_esn0, simulate
    from .link.studies.running import reproduce
    from .settings.versions import rv
    from .vectors.checking import Verdict, check, check_buffer
    from .vectors.explanation import Explanation, explain
    from .vectors.generation import Case, export_vectors, read_cases, suite
    from .verify.hil import hil
    from .verify.regression.runner import regress
    from .verify.signoff.running import sign_off

SOURCE_DIGEST = source_digest()
"""Taken on import, since a process keeps the code that it loaded when the files are replaced."""

# Most commands need few of the libraries, and the command line sets numpy up before it loads.
_IMPORTED_ON_USE = {
    "Case": ".vectors.generation",
    "Explanation": ".vectors.explanation",
    "Link": ".link.link",
    "Target": ".backends.target",
    "Verdict": ".vectors.checking",
    "bench": ".benchmarks",
    "build": "harq_boards.flow",
    "check": ".vectors.checking",
    "check_buffer": ".vectors.checking",
    "decode": ".backends.coding",
    "encode": ".backends.coding",
    "explain": ".vectors.explanation",
    "export_vectors": ".vectors.generation",
    "export_verilog": ".export.export",
    "find_scheme": ".files",
    "hil": ".verify.hil",
    "load_bits": ".files",
    "load_soft": ".files",
    "load_symbols": ".files",
    "optimize": ".link.optimization",
    "read_cases": ".vectors.generation",
    "read_manifest": ".files",
    "read_results": ".link.results.results_file",
    "read_scheme": ".files",
    "regress": ".verify.regression.runner",
    "replay": ".link.replay",
    "reproduce": ".link.studies.running",
    "required_esn0": ".link.simulation",
    "rv": ".settings.versions",
    "sign_off": ".verify.signoff.running",
    "simulate": ".link.simulation",
    "suite": ".vectors.generation",
}

__all__ = [
    "Case",
    "Explanation",
    "Link",
    "Target",
    "Verdict",
    "bench",
    "build",
    "check",
    "check_buffer",
    "decode",
    "encode",
    "explain",
    "export_vectors",
    "export_verilog",
    "find_scheme",
    "hil",
    "load_bits",
    "load_soft",
    "load_symbols",
    "optimize",
    "read_cases",
    "read_manifest",
    "read_results",
    "read_scheme",
    "regress",
    "replay",
    "reproduce",
    "required_esn0",
    "rv",
    "sign_off",
    "simulate",
    "suite",
]


def __getattr__(name: str) -> object:
    if name not in _IMPORTED_ON_USE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_IMPORTED_ON_USE[name], __name__), name)

"""Running things: a function for each `harq` command, and the readers of their files.

The public interface is what this module exports.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .source import source_digest

if TYPE_CHECKING:
    from harq_boards.flow import build

    from .benchmarks import bench
    from .board.hil import hil
    from .checking import Verdict, check, check_buffer
    from .explanation import Explanation, explain
    from .files import find_scheme, load_bits, load_soft, load_symbols, read_manifest, read_scheme
    from .integration.export import export_verilog
    from .link.link import Link
    from .link.optimization import optimize
    from .link.replay import replay
    from .link.results.results_file import read_results
    from .link.simulation import required_esn0, simulate
    from .regression.runner import regress
    from .signoff.running import sign_off
    from .studies.running import reproduce
    from .targets.coding import decode, encode
    from .targets.target import Target
    from .vectors import Case, export_vectors, read_cases, suite
    from .versions import rv

SOURCE_DIGEST = source_digest()
"""Taken on import, since a process keeps the code that it loaded when the files are replaced."""

# Most commands need few of the libraries, and the command line sets numpy up before it loads.
_IMPORTED_ON_USE = {
    "Case": ".vectors",
    "Explanation": ".explanation",
    "Link": ".link.link",
    "Target": ".targets.target",
    "Verdict": ".checking",
    "bench": ".benchmarks",
    "build": "harq_boards.flow",
    "check": ".checking",
    "check_buffer": ".checking",
    "decode": ".targets.coding",
    "encode": ".targets.coding",
    "explain": ".explanation",
    "export_vectors": ".vectors",
    "export_verilog": ".integration.export",
    "find_scheme": ".files",
    "hil": ".board.hil",
    "load_bits": ".files",
    "load_soft": ".files",
    "load_symbols": ".files",
    "optimize": ".link.optimization",
    "read_cases": ".vectors",
    "read_manifest": ".files",
    "read_results": ".link.results.results_file",
    "read_scheme": ".files",
    "regress": ".regression.runner",
    "replay": ".link.replay",
    "reproduce": ".studies.running",
    "required_esn0": ".link.simulation",
    "rv": ".versions",
    "sign_off": ".signoff.running",
    "simulate": ".link.simulation",
    "suite": ".vectors",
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

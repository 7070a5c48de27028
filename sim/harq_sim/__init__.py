"""Running things: a function for each `harq` command, and the readers of their files.

The public interface is what this module exports.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .checking import Verdict, check, check_buffer
from .explanation import Explanation, explain
from .files import find_scheme, load_bits, load_soft, load_symbols, read_manifest, read_scheme
from .targets.coding import decode, encode
from .targets.target import Target
from .vectors import Case, export_vectors, read_cases, suite
from .versions import rv

if TYPE_CHECKING:
    from harq_boards.flow import build

    from .benchmarks import bench
    from .board.hil import hil
    from .integration.export import export_verilog
    from .link.link import Link
    from .link.optimization import optimize
    from .link.replay import replay
    from .link.results.results_file import read_results
    from .link.simulation import required_esn0, simulate
    from .regression.runner import regress
    from .signoff.running import sign_off
    from .studies.running import reproduce

# Amaranth, cocotb and numba are slow to import, and most commands need none of them.
_IMPORTED_ON_USE = {
    "Link": ".link.link",
    "bench": ".benchmarks",
    "build": "harq_boards.flow",
    "export_verilog": ".integration.export",
    "hil": ".board.hil",
    "optimize": ".link.optimization",
    "read_results": ".link.results.results_file",
    "regress": ".regression.runner",
    "replay": ".link.replay",
    "reproduce": ".studies.running",
    "required_esn0": ".link.simulation",
    "sign_off": ".signoff.running",
    "simulate": ".link.simulation",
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

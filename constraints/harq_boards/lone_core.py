"""One core alone on a Lattice ECP5: what it costs, and how fast it clocks.

`python -m harq_boards.lone_core` prints the table of docs/cores.md.
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from amaranth.lib import wiring

import harq_rtl

from .families.ecp5 import SYNTHESIS, Ecp5
from .families.family import TOP
from .toolchain import yosys

CLOCK_MHZ = 80

# The ULX3S's die and speed grade, in a package with a pin for every port bit.
_FPGA = Ecp5(size="85k", speed=6, package="CABGA756")


def synthesise(core: wiring.Component, folder: Path) -> Counter[str]:
    """The cells of the exported Verilog, after mapping to the ECP5."""
    (folder / "core.v").write_text(harq_rtl.to_verilog(core, TOP))
    return yosys(folder, "read_verilog core.v", SYNTHESIS, "write_json netlist.json")


def pack(folder: Path) -> dict[str, int]:
    """The resources used by what `synthesise` left in `folder`, without placing it."""
    return _FPGA.lay_out(folder, CLOCK_MHZ, 1, "--pack-only").used


def place_and_route(folder: Path) -> tuple[float, dict[str, int]]:
    """Fmax in MHz and the resources used, for what `synthesise` left in `folder`."""
    placement = _FPGA.lay_out(folder, CLOCK_MHZ, 1)
    assert placement.fmax_mhz, "every core has a clock"
    return placement.fmax_mhz, placement.used


def _print_table(names: list[str]) -> None:
    columns = {
        "LUTs": "TRELLIS_COMB",
        "flip-flops": "TRELLIS_FF",
        "block RAMs": "DP16KD",
        "multipliers": "MULT18X18D",
    }
    print(f"| core | {' | '.join(columns)} | Fmax, MHz |\n{'|---' * (len(columns) + 2)}|")
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            synthesise(getattr(harq_rtl, name)(), Path(folder))
            fmax, used = place_and_route(Path(folder))
        counts = " | ".join(str(used.get(cell, 0)) for cell in columns.values())
        print(f"| `{name}` | {counts} | {fmax:.0f} |", flush=True)


if __name__ == "__main__":
    _print_table(
        sys.argv[1:] or ["Transmitter", "Receiver", "VersionController", "ControlledReceiver"]
    )

"""One core alone on a Lattice ECP5: what it costs, and how fast it clocks.

`python -m harq_boards.lone_core` prints rows for the table of docs/cores.md.
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from amaranth.lib import wiring

import harq_rtl

from .families.ecp5 import SYNTHESIS, Ecp5
from .families.family import TOP
from .nextpnr import Placement, nextpnr
from .toolchain import yosys

CLOCK_MHZ = 80

# The ULX3S's die and speed grade, in a package with a pin for every port bit.
_FPGA = Ecp5(size="85k", speed=6, package="CABGA756")


def synthesise(core: wiring.Component, folder: Path) -> Counter[str]:
    """The cells of the exported Verilog, after mapping to the ECP5."""
    (folder / "core.v").write_text(harq_rtl.to_verilog(core, TOP))
    return yosys(folder, "read_verilog core.v", SYNTHESIS, "write_json netlist.json")


def lay_out(folder: Path, *options: str) -> Placement:
    """Place and route what `synthesise` left in `folder`."""
    return nextpnr(folder, CLOCK_MHZ, 1, "nextpnr-ecp5", *_FPGA.device_options(), *options)


def _print_table(names: list[str]) -> None:
    columns = ("LUTs", "flip-flops", "block RAMs", "multipliers")
    print(f"| core | {' | '.join(columns)} | Fmax, MHz |\n{'|---' * (len(columns) + 2)}|")
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            synthesise(getattr(harq_rtl, name)(), Path(folder))
            placement = lay_out(Path(folder))
        counts = " | ".join(map(str, _FPGA.count(placement.used).values()))
        print(f"| `{name}` | {counts} | {placement.fmax_mhz:.0f} |", flush=True)


if __name__ == "__main__":
    _print_table(
        sys.argv[1:] or ["Transmitter", "Receiver", "VersionController", "ControlledReceiver"]
    )

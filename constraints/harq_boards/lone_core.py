"""One core alone on a Lattice ECP5: what it costs, and how fast it clocks."""

import argparse
import tempfile
from collections import Counter
from pathlib import Path

from amaranth.lib import wiring

import harq_rtl
from harq_golden import FixedPoint

from .families import xilinx
from .families.ecp5 import SYNTHESIS, Ecp5
from .families.family import TOP
from .nextpnr import Placement, nextpnr
from .toolchain import yosys

CLOCK_MHZ = 80

# The ULX3S's die and speed grade, in a package with a pin for every port bit.
_FPGA = Ecp5(size="85k", speed=6, package="CABGA756")


def synthesise(core: wiring.Component, folder: Path, synthesis: str = SYNTHESIS) -> Counter[str]:
    """The cells of the exported Verilog, after mapping to the ECP5 or by another `synthesis`."""
    (folder / "core.v").write_text(harq_rtl.to_verilog(core, TOP))
    return yosys(folder, "read_verilog core.v", synthesis, "write_json netlist.json")


def lay_out(folder: Path, *options: str, seed: int = 1) -> Placement:
    """Place and route what `synthesise` left in `folder`."""
    return nextpnr(folder, CLOCK_MHZ, seed, "nextpnr-ecp5", *_FPGA.device_options(), *options)


def _on_ecp5(core: wiring.Component, folder: Path, seed: int) -> list[object]:
    synthesise(core, folder)
    placement = lay_out(folder, seed=seed)
    return [*_FPGA.count(placement.used).values(), f"{placement.fmax_mhz:.0f}"]


def _on_series_7(core: wiring.Component, folder: Path) -> list[object]:
    return [*xilinx.Series7(part="").count(synthesise(core, folder, xilinx.SYNTHESIS)).values()]


def _print_table(
    names: list[str], parameters: harq_rtl.Parameters, series_7: bool, seed: int
) -> None:
    columns = ["LUTs", "flip-flops", "block RAMs", "multipliers", *["Fmax, MHz"] * (not series_7)]
    print(f"| core | {' | '.join(columns)} |\n{'|---' * (len(columns) + 1)}|")
    for name in names:
        core = getattr(harq_rtl, name)(parameters)
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            figures = _on_series_7(core, folder) if series_7 else _on_ecp5(core, folder, seed)
        print(f"| `{name}` | {' | '.join(map(str, figures))} |", flush=True)


if __name__ == "__main__":
    default, parser = harq_rtl.Parameters(), argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cores", nargs="+", metavar="CORE")
    parser.add_argument("--soft-width", type=int, default=default.fixed_point.soft_width)
    parser.add_argument("--engines", type=int, default=default.engines)
    parser.add_argument("--no-overlap", dest="overlap", action="store_false")
    parser.add_argument("--seed", type=int, default=1, help="for the placer")
    parser.add_argument("--xilinx", action="store_true", help="only map it, with synth_xilinx")
    given = parser.parse_args()
    fixed_point = FixedPoint(soft_width=given.soft_width)
    built = harq_rtl.Parameters(
        fixed_point=fixed_point, engines=given.engines, overlap=given.overlap
    )
    _print_table(given.cores, built, given.xilinx, given.seed)

"""Lattice iCE40 UltraPlus."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from math import isclose
from typing import ClassVar

from amaranth import Instance, Value

from ..image import Image
from .family import TOP, Family, no_pll


@dataclass(frozen=True, kw_only=True)
class Ice40(Family):
    """The oscillator must be on the PLL's own pad."""

    device: str
    package: str

    placer = ("nextpnr-ice40", "--pcf", "top.pcf", "--asc", "routed.txt")
    packer = ("icepack",)
    bitstream_suffix = ".bin"
    cell_models = "+/ice40/cells_sim.v"
    pll_input_mhz, pll_output_mhz = (10, 133), (16, 275)
    resources: ClassVar = {
        "luts": ("ICESTORM_LC",),
        "flip_flops": ("SB_DFF",),
        "block_rams": ("ICESTORM_RAM",),
        "multipliers": ("ICESTORM_DSP",),
        "sprams": ("ICESTORM_SPRAM",),
    }

    def pll(self, in_mhz: float, out_mhz: float, pin: Value, out: Value, locked: Value) -> Instance:
        for before, feedback, shift in product(range(1, 17), range(1, 129), range(1, 7)):
            detector = in_mhz / before
            vco = detector * feedback
            if 10 <= detector <= 133 and 533 <= vco <= 1066 and isclose(vco / 2**shift, out_mhz):
                return Instance(
                    "SB_PLL40_PAD",
                    p_FEEDBACK_PATH="SIMPLE",
                    p_DIVR=before - 1,
                    p_DIVF=feedback - 1,
                    p_DIVQ=shift,
                    p_FILTER_RANGE=1 + sum(detector >= edge for edge in (17, 26, 44, 66, 101)),
                    i_RESETB=1,
                    i_BYPASS=0,
                    i_PACKAGEPIN=pin,
                    o_PLLOUTGLOBAL=out,
                    o_LOCK=locked,
                )
        raise no_pll(in_mhz, out_mhz)

    def constraints(self, pins: Mapping[str, str], oscillator_mhz: float) -> dict[str, str]:
        text = "".join(
            f"set_io {'-pullup yes ' * (port == 'rx')}{port} {pin}\n" for port, pin in pins.items()
        )
        return {"top.pcf": f"{text}set_frequency oscillator {oscillator_mhz:g}\n"}

    def synthesis(self, image: Image) -> list[str]:
        # By cost alone, Yosys would put the soft buffer's banks in block RAM.
        spram = image.receiver and image.parameters.single_port
        banks = ['setattr -set ram_style "huge" m:bank_*'] if spram else []
        return [*banks, f"synth_ice40 -dsp -top {TOP}"]

    def device_options(self) -> tuple[str, ...]:
        return f"--{self.device}", "--package", self.package

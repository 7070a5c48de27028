"""Plain synthesis for the iCE40 keeps every bit of a ROM, whatever its shape."""

import json
import re

import numpy as np
import pytest
from amaranth.back import verilog
from amaranth.sim import Simulator

from harq_boards.toolchain import yosys
from harq_golden import SCHEMES
from harq_rtl import Parameters, VersionController, to_verilog
from harq_rtl.fabric.rom import Rom


def table(width, depth):
    """Random words, but that bit 1 is always set, and bit 2 never."""
    words = np.random.default_rng(width).integers(2**width, size=depth)
    return (words & ~4 | 2).tolist()


def assert_no_bit_is_lost(source, folder):
    """Every ROM of `source` must be large enough to go into block RAM."""
    (folder / "design.v").write_text(source)
    steps = "synth_ice40 -run :map_ffram", "delete =A:whitebox =A:blackbox"
    yosys(folder, "read_verilog design.v", *steps, "write_json netlist.json")
    (top,) = json.loads((folder / "netlist.json").read_text())["modules"].values()
    contents = [
        value
        for cell in top["cells"].values()
        for name, value in cell["parameters"].items()
        if re.fullmatch("INIT_.", name) and set(value) != {"x"}
    ]
    words = re.findall(r"^ *\S+ ?\[\d+\] = \d+'([dh])(\w+);", source, re.MULTILINE)
    assert set("".join(contents)) == {"0", "1"}
    ones = sum(int(word, 10 if base == "d" else 16).bit_count() for base, word in words)
    assert "".join(contents).count("1") == ones


@pytest.mark.parametrize(("width", "depth"), [(21, 128), (9, 256), (13, 1024), (7, 2048)])
def test_a_rom_of_any_shape(width, depth, tmp_path):
    rom = Rom(width, table(width, depth))
    assert_no_bit_is_lost(verilog.convert(rom, ports=[rom.addr, rom.data]), tmp_path)


@pytest.mark.parametrize("count", [7, len(SCHEMES)])
def test_the_exported_controller(count, tmp_path):
    controller = VersionController(Parameters(schemes=list(SCHEMES)[:count]))
    assert_no_bit_is_lost(to_verilog(controller, "controller"), tmp_path)


@pytest.mark.parametrize("depth", [32, 25])
def test_a_rom_gives_its_words_and_then_zeros(depth):
    words, read = table(9, depth), []
    rom = Rom(9, words)

    async def reader(context):
        for address in range(32):
            context.set(rom.addr, address)
            await context.tick()
            read.append(context.get(rom.data))

    simulator = Simulator(rom)
    simulator.add_clock(1e-6)
    simulator.add_testbench(reader)
    simulator.run()
    assert read == words + [0] * (32 - depth)

"""Synthesis keeps every bit of a ROM, whatever its width."""

import json

import numpy as np
import pytest

from harq_boards.boards import BOARDS
from harq_boards.families.family import TOP
from harq_boards.image import Image
from harq_boards.toolchain import yosys

ROM = f"""
module {TOP}(input clk, input [7:0] address, output reg [WIDTH-1:0] data);
  (* rom_style = "block" *) reg [WIDTH-1:0] words [0:255];
  initial $readmemh("words.hex", words);
  always @(posedge clk) data <= words[address];
endmodule
"""


@pytest.mark.parametrize(
    ("board", "width"), [("icebreaker", 7), ("icebreaker", 11), ("ulx3s-85f", 7)]
)
def test_the_block_rams_hold_as_many_ones_as_the_rom(board, width, tmp_path):
    words = np.random.default_rng(width).integers(2**width, size=256).tolist()
    (tmp_path / "words.hex").write_text("".join(f"{word:x}\n" for word in words))
    (tmp_path / "rom.v").write_text(ROM.replace("WIDTH", str(width)))
    synthesis = BOARDS[board].fpga.synthesis(Image(name="rom"))
    yosys(tmp_path, "read_verilog rom.v", *synthesis, "write_json netlist.json")
    cells = json.loads((tmp_path / "netlist.json").read_text())["modules"][TOP]["cells"]
    contents = [
        value
        for cell in cells.values()
        for name, value in cell["parameters"].items()
        if name.startswith(("INIT_", "INITVAL_"))
    ]
    assert "".join(contents).count("1") == sum(word.bit_count() for word in words)

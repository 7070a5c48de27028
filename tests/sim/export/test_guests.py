"""An exported core leaves the design around it alone."""

import json
import re
import shutil
import subprocess

import pytest

from harq_boards.toolchain import yosys

# It drives a mapper and a scrambler, and counts what comes out.
DESIGN = """\
`timescale 1ns / 1ps
`default_nettype none
module design_of_mine (
  input wire clk, input wire rst, input wire [95:0] word, input wire [7:0] bits,
  output wire [3:0] ready, output wire [31:0] sample, output wire scrambled, output reg [7:0] count
);
  wire valid;
  always @(posedge clk) count <= count + {7'b0, valid};
  // verilator lint_off PINMISSING
  harq_mapper_axis mapper (
    .aclk(clk), .aresetn(~rst),
    .s_axis_descriptor_tvalid(1'b1), .s_axis_descriptor_tready(ready[0]),
    .s_axis_descriptor_tdata(word),
    .s_axis_sink_tvalid(1'b1), .s_axis_sink_tready(ready[1]),
    .s_axis_sink_tdata(bits), .s_axis_sink_tlast(bits[7]),
    .m_axis_source_tvalid(valid), .m_axis_source_tready(1'b1), .m_axis_source_tdata(sample),
    .m_axis_status_tready(1'b1)
  );
  harq_scrambler scrambler (
    .clk(clk), .rst(rst),
    .descriptor_valid(1'b1), .descriptor_ready(ready[2]), .descriptor_data(word),
    .sink_valid(1'b1), .sink_ready(ready[3]), .sink_data(bits[0]), .sink_last(bits[7]),
    .source_ready(1'b1), .source_data(scrambled), .status_ready(1'b1)
  );
endmodule
"""
MINE = ["design_of_mine.v"]
OURS = ["rtl/harq_mapper.v", "rtl/harq_mapper_axis.v", "rtl/harq_scrambler.v"]


@pytest.fixture
def project(export, tmp_path):
    folder = shutil.copytree(export, tmp_path / "project")
    (folder / MINE[0]).write_text(DESIGN)
    return folder


def test_yosys_takes_the_users_design_for_the_top(project):
    read = f"read_verilog {' '.join(OURS + MINE)}"
    yosys(project, read, "synth -flatten -noabc", "write_json netlist.json")
    modules = json.loads((project / "netlist.json").read_text())["modules"]
    assert list(modules) == ["design_of_mine"]
    assert any(name.startswith("mapper.core.") for name in modules["design_of_mine"]["netnames"])


@pytest.mark.parametrize("files", [OURS + MINE, MINE + OURS], ids=["before", "after"])
def test_the_cores_add_no_warning_to_a_users_lint(files, project, verilator):
    lint = "verilator", "--lint-only", "-Wall", "harq.vlt", "include/harq_pkg.sv"
    done = subprocess.run(
        [*lint, *files], cwd=project, env=verilator.environment(), capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")


def test_no_core_names_a_top_or_holds_a_directive(export):
    text = "".join(file.read_text() for file in (export / "rtl").iterdir())
    assert not re.search(r"\(\* *top\b|^ *`", text, re.MULTILINE)

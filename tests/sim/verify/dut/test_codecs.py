"""The turbo codec and the modems as users' designs. Our own cores stand in for theirs."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import harq_rtl
import harq_sim
from arithmetics import claimed, outcomes
from harq_golden import FixedPoint, HarqError
from harq_tb.plan import make_user_plan
from sampling import sample

EVERYTHING = 'channels = ["hsdsch", "edch", "tdd", "generic"]\nfaults = true\n'
CLAIMS = [
    ("encoder", EVERYTHING),
    ("encoder", "max_tb_size = 16"),
    ("decoder", EVERYTHING + "max_tb_size = 600"),
    ("modem_transmitter", EVERYTHING + "max_tb_size = 600\nmax_n_data = 2880"),
    ("modem_transmitter", "repetition = false\nmax_tb_size = 3000\nmax_n_data = 2000"),
    ("modem_receiver", 'channels = ["edch"]\nmax_tb_size = 300\nprocesses = 2'),
    ("modem_receiver", "repetition = false\nmax_tb_size = 3000\ncapacity = 9600\nprocesses = 1"),
]

# A decoder of 6-bit values behind 8-bit ports, which may run fewer iterations than it is told.
NARROW = """module narrow #(parameter ITERATIONS = 0) (
  input clk, input rst,
  input descriptor_valid, output descriptor_ready, input [95:0] descriptor_data,
  input sink_valid, output sink_ready, input [23:0] sink_data, input sink_last,
  output source_valid, input source_ready, output [7:0] source_data, output source_last,
  output status_valid, input status_ready, output [15:0] status_data
);
  function [5:0] narrowed(input signed [7:0] value);
    narrowed = value > 121 ? 31 : (value + 2) >>> 2;
  endfunction
  core decoder (
    .descriptor_data(descriptor_data | 96'(ITERATIONS) << 91),
    .sink_data({narrowed(sink_data[23:16]), narrowed(sink_data[15:8]), narrowed(sink_data[7:0])}),
    .*
  );
endmodule
"""


def write_design(folder, core, kind, supports, top="core", **built):
    parameters = harq_rtl.Parameters(channels=("hsdsch",), engines=1, **built)
    (folder / "core.v").write_text(harq_rtl.to_verilog(kind(parameters), "core"))
    (folder / "narrow.v").write_text(NARROW)
    sources = list({"core.v": 0, f"{top}.v": 0})
    dut = folder / "dut.toml"
    dut.write_text(
        f'format = 1\ncore = "{core}"\ntop = "{top}"\nsources = {json.dumps(sources)}\n'
        f"[supports]\nmax_tb_size = {parameters.max_tb_size}\n{supports}\n"
    )
    return dut


@pytest.fixture
def narrow(tmp_path):
    built = {"max_tb_size": 400, "fixed_point": FixedPoint(soft_width=6)}
    return write_design(
        tmp_path, "decoder", harq_rtl.Decoder, "tolerance_db = 0.3", "narrow", **built
    )


def regress(dut, *options):
    command = [Path(sys.executable).with_name("harq"), "regress", "--dut", dut, "--workers", "1"]
    command += ["--sim", "verilator", "--out", dut.parent / "out", *options]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.mark.parametrize(("core", "supports"), sample(CLAIMS, 3))
def test_the_cases_keep_to_the_claims_and_hit_every_bin(tmp_path, core, supports):
    design = claimed(tmp_path, core, supports)
    plan, found = make_user_plan(design), list(outcomes(design, None))
    assert not set(plan.bins).difference(*(bins for _, _, bins in found))
    for case in plan.cases.values():
        sent = (design.predictor().decode(word) for word, _ in case.commands(case.rng(2)))
        assert all(map(design.takes, filter(None, sent))), case.name


def test_a_decoder_with_other_widths_passes_and_its_loss_is_reported(verilator, narrow):
    done = regress(narrow, "--json")
    report = json.loads(done.stdout)
    assert (done.returncode, report["failed"], report["holes"]) == (0, 0, [])
    assert len(report["losses"]) == 3
    assert all(-0.3 < each["low"] < each["db"] < each["high"] < 0.3 for each in report["losses"])
    assert "Loss against floating point" in Path(report["report"]).read_text()


def test_with_too_few_iterations_it_fails_on_its_loss(verilator, narrow):
    (narrow.parent / "narrow.v").write_text(NARROW.replace("ITERATIONS = 0", "ITERATIONS = 2"))
    done = regress(narrow, "--case", "*.crc", "--case", "*.low-rate")
    assert done.returncode == 1 and "1 cases passed, 1 failed" in done.stdout
    assert "is not below tolerance_db = 0.3" in done.stdout
    assert "\nLOSS dut.loss.qpsk.low-rate: " in done.stdout
    page = (narrow.parent / "out" / "verilator" / "report.html").read_text()
    assert re.search(r"0\.3 dB</td>\s*<td>FAIL", page)


def test_a_decoder_needs_a_status(verilator, narrow):
    source = NARROW.replace(
        "output status_valid, input status_ready, output [15:0] status_data", "output x"
    )
    (narrow.parent / "narrow.v").write_text(source[: source.index("  function")] + "endmodule")
    with pytest.raises(HarqError, match="gives its ACK in the status"):
        harq_sim.regress("verilator", dut=narrow, out=narrow.parent)


@pytest.mark.parametrize(
    "core", sample(["encoder", "decoder", "modem_transmitter", "modem_receiver"], 1)
)
def test_our_own_core_passes_exactly(verilator, tmp_path, core):
    kind = getattr(harq_rtl, core.title().replace("_", ""))
    supports = (
        'faults = true\nmodulations = ["16qam"]\nmax_n_data = 1920\ncapacity = 4000\nprocesses = 2'
    )
    dut = write_design(tmp_path, core, kind, supports, max_tb_size=300, capacity=4000, processes=2)
    cases = ["*.faults", "*.neighbours", "*.blocks.small"]
    report = harq_sim.regress("verilator", dut=dut, cases=cases, workers=1, out=tmp_path)
    assert (len(report.cases), report.failures) == (3, [])

"""Faults that users have reported in similar tools, as they meet the user of `harq`."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import literal
from harq_golden import FixedPoint
from harq_rtl import Parameters
from harq_sim.backends.simulators.build import ModelSources, build
from harq_sim.backends.simulators.tools import find_simulator
from harq_tb.cores import MAPPER

EXAMPLE = Path(__file__).parents[2] / "examples" / "mapper"


@pytest.mark.parametrize("channel", ["hsdsch", "edch", "tdd", "generic"])
def test_silence_fails_the_crc_but_a_payload_of_zeros_passes(harq, tmp_path, channel):
    link = literal.Link(channel, 100, 1 if channel == "edch" else 2, 960)
    bits = literal.transmit([0] * 100, link, literal.chain.version(link, 0))["channel"]
    command = f"decode --channel {channel} --tb-size 100 --n-data 960 --xrv 0"
    command += "" if channel == "edch" else " --modulation qpsk"
    np.savetxt(tmp_path / "zeros.llr", [4 - 8 * bit for bit in bits])
    np.savetxt(tmp_path / "silence.llr", np.zeros(960))
    assert harq(command, tmp_path / "zeros.llr") == (0, "0" * 100 + "\n", "")
    code, out, err = harq(command, tmp_path / "silence.llr")
    assert (code, out) == (1, "")
    assert "the CRC failed" in err


def test_another_source_parameter_or_tool_rebuilds(machine, monkeypatch):
    monkeypatch.setenv("HARQ_CACHE", str(machine.root / "cache"))
    machine.icarus()
    tool = find_simulator("icarus")
    machine.logged("iverilog", ": > model")
    usual = {"design": MAPPER, "harness": ModelSources("top", {"top.v": ""}), "tool": tool}
    changes = [
        {},
        {"harness": ModelSources("top", {"top.v": "// edited"})},
        {"design": replace(MAPPER, parameters=Parameters(fixed_point=FixedPoint(iq_width=10)))},
        {"tool": replace(tool, version="13.0")},
    ]
    for builds, change in enumerate(changes, 1):
        for _ in "built", "reused":
            build(**usual | change, waves=False)
            assert len(machine.calls()) == builds


def test_an_x_after_reset_is_named(harq, simulator, tmp_path):
    if simulator != "icarus":
        pytest.skip("Verilator has no X")
    design = Path(shutil.copytree(EXAMPLE, tmp_path / "design"))
    source = design / "core_mapper.v"
    source.write_text(source.read_text().replace("{busy, m_tvalid} <= 0;", "m_tvalid <= 0;"))
    options = "--sim icarus --workers 1 --case dut.versions.hsdsch.qpsk"
    code, out, _ = harq("regress --dut", design / "dut.toml", options, "--out", design)
    assert code == 1
    assert "is X or Z after reset" in out

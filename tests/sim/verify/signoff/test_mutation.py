"""Seeded faults in one small core, under its real cases and under weak ones."""

from collections import Counter
from dataclasses import replace

import pytest

from harq_golden import HarqError
from harq_sim.backends.simulators.build import verilog_of
from harq_sim.backends.simulators.player import build_player
from harq_sim.verify.signoff.equivalence import proved_equivalent
from harq_sim.verify.signoff.mutation import mutate
from harq_sim.verify.signoff.netlist import NetFault, Netlist
from harq_sim.verify.signoff.replay import Replay, cases_by_design
from harq_tb.beats import Count
from harq_tb.cores import DESIGNS

COUNT, SEED = 10, 3

# Its counter never reaches 3, its RAM is too large to be modelled, and `spare` feeds nothing.
TOY = """
module harq_dut(input clk, input [5:0] sink_data, output source_valid, output reg source_data);
  reg [1:0] count;
  reg [5:0] address;
  reg spare, ram [0:63];
  wire beyond = &count;
  assign source_valid = count[1] | beyond;
  always @(posedge clk) begin
    count <= count[1] ? 0 : count + 1;
    {spare, address} <= {sink_data[0], sink_data};
    ram[sink_data] <= count[0];
    source_data <= ram[address];
  end
endmodule
"""


@pytest.fixture(scope="module")
def cases():
    return cases_by_design()["scrambler"]


def test_every_record_is_mutated():
    assert cases_by_design().keys() == DESIGNS.keys()


def test_the_cases_catch_a_seeded_sample(verilator, cases, tmp_path):
    mutants = mutate(cases, SEED, tmp_path, COUNT)
    assert len(mutants) == COUNT
    # A few faults change only the timing. The sign-off judges the rate on a large sample.
    assert sum(each.verdict == "killed" for each in mutants) >= COUNT - 2
    assert all((each.verdict == "killed") == bool(each.case) for each in mutants)


def test_weak_stimulus_misses_faults(verilator, cases, tmp_path):
    nothing = replace(cases[0], commands=lambda rng: [])
    verdicts = Counter(each.verdict for each in mutate([nothing], SEED, tmp_path, COUNT))
    assert verdicts["missed"] > verdicts["killed"]


def test_a_case_that_fails_without_a_fault_voids_the_run(verilator, cases, tmp_path):
    rate = next(case for case in cases if case.timed)
    hasty = replace(rate.design, clocks=Count(plus=1))
    with pytest.raises(HarqError, match=r"scrambler\.rate fails without any fault"):
        mutate([replace(rate, design=hasty)], SEED, tmp_path, COUNT)


def test_a_simulator_that_dies_kills_no_mutant(verilator, cases, tmp_path):
    rate = next(case for case in cases if case.timed)
    replay = Replay(rate, SEED, verilator, tmp_path, build_player(rate.design, verilator))
    with pytest.raises(HarqError, match=r"crashed in scrambler\.rate"):
        replay.fails_on(["false"])


def test_only_a_fault_that_cannot_show_is_proved_equivalent(tmp_path):
    netlist = Netlist(TOY, tmp_path)
    nets = {net.name: net for net in netlist.nets}
    assert "spare" not in nets
    expected = {
        ("beyond", "const0"): True,
        ("beyond", "const1"): False,
        ("address[5]", "const0"): False,
        ("source_data", "inv"): False,
    }
    faults = [NetFault(nets[name], mode) for name, mode in expected]
    assert proved_equivalent(netlist, faults) == list(expected.values())


def test_faults_fall_only_on_the_instances_named(cases, tmp_path):
    verilog = verilog_of(cases[0].design)
    whole = {net.name for net in Netlist(verilog, tmp_path).nets}
    part = {net.name for net in Netlist(verilog, tmp_path, ["*.framer"]).nets}
    assert "core.framer.count[15]" in part
    assert "core.planner.busy" in whole - part
    with pytest.raises(HarqError, match=r"selection is empty.*farmer"):
        Netlist(verilog, tmp_path, ["*.framer", "*.farmer"])

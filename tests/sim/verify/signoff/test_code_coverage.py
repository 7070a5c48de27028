"""The code coverage of one small core, under its real cases and under weak ones."""

from harq_sim.verify.signoff.code_coverage.idle_nets import CONSTANT, UNREAD, Gates
from harq_sim.verify.signoff.code_coverage.measuring import measure
from harq_sim.verify.signoff.code_coverage.waivers import unused_waivers, waiver
from harq_sim.verify.signoff.replay import cases_by_design

TOY = """
module harq_dut(input clk, input go, output y);
  reg [2:0] even = 0;
  reg [19:0] slow = 0;
  reg spare = 0;
  assign y = ^{even, slow};
  always @(posedge clk) {even, slow, spare} <= {even + 3'd2, slow + 20'd1, go};
endmodule
"""


def unexplained(coverage):
    return [hole.where for hole in coverage.holes if hole.reason is None]


def test_the_cases_leave_only_holes_that_are_waived_for_another_design(verilator, tmp_path):
    coverage = measure(cases_by_design()["scrambler"], 1, tmp_path)
    assert set(unexplained(coverage)) == {"core.taken"}
    missed = sum(total - hit for hit, total in (coverage.lines, coverage.toggles))
    assert coverage.holes.total() == missed > 0


def test_one_plain_case_leaves_holes(verilator, tmp_path):
    rate = [case for case in cases_by_design()["scrambler"] if case.timed]
    coverage = measure(rate, 1, tmp_path)
    assert {"status_data[1]", "core.framer.count[15]"} <= set(unexplained(coverage))
    assert {"toggle", "branch", "arm"} <= {h.kind for h in coverage.holes if h.reason is None}


def test_a_net_that_moves_late_is_not_idle(tmp_path):
    gates = Gates(TOY, tmp_path)
    even, odd = gates.net("even", 0), gates.net("even", 1)
    slow, spare = gates.net("slow", 19), gates.net("spare", 0)
    assert gates.reasons([even, odd, slow, spare]) == {even: CONSTANT, spare: UNREAD}


def test_a_waiver_holds_for_its_own_bit_kind_and_design():
    assert waiver("receiver", "toggle", "core.combining.middle[18]")
    assert not waiver("receiver", "toggle", "core.combining.middle[17]")
    assert not waiver("receiver", "toggle", "core.recombining.middle[18]")
    assert not waiver("receiver", "branch", "core.combining.middle[18]")
    assert waiver("controller", "toggle", "sink_valid")
    assert not waiver("receiver", "toggle", "sink_valid")


def test_each_place_that_waives_nothing_is_named():
    used = "core.framer.fsm_state"
    unused = unused_waivers([(used, waiver("receiver", "default", used)), ("core.taken", None)])
    assert set(unused_waivers([])) - set(unused) == {"framer.fsm_state"}

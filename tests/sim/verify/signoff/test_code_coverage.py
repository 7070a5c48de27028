"""The code coverage of one small core, under its real cases and under weak ones."""

from harq_sim.verify.signoff.code_coverage.idle_nets import CONSTANT, UNREAD, Gates
from harq_sim.verify.signoff.code_coverage.measuring import measure, measure_under
from harq_sim.verify.signoff.replay import cases_of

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
    coverage = measure("scrambler", 1, tmp_path)
    assert set(unexplained(coverage)) == {"core.taken"}
    missed = sum(total - hit for hit, total in (coverage.lines, coverage.toggles))
    assert sum(hole.points for hole in coverage.holes) == missed > 0


def test_one_plain_case_leaves_holes(verilator, tmp_path):
    rate = [case for case in cases_of("scrambler") if case.budget]
    coverage = measure_under(rate, 1, tmp_path)
    assert {"status_data[1]", "core.framer.count[15]"} <= set(unexplained(coverage))
    assert {"toggle", "branch", "arm"} <= {h.kind for h in coverage.holes if h.reason is None}


def test_a_net_that_moves_late_is_not_idle(tmp_path):
    gates = Gates(TOY, tmp_path)
    even, odd = gates.net("even", 0), gates.net("even", 1)
    slow, spare = gates.net("slow", 19), gates.net("spare", 0)
    assert gates.reasons([even, odd, slow, spare]) == {even: CONSTANT, spare: UNREAD}

"""The one whole build of the suite, and a short regression on the netlist that it placed."""

from harq_boards.boards import BOARDS
from harq_golden import HarqError
from harq_sim import build, hil
from harq_sim.board.simulated import TOP, simulated_board
from harq_sim.tools import find_simulator

WRAPPER = f"""
module {TOP}(input clk, input rst, input rx, output tx, output [1:0] leds);
  harq_harness harness(.clk(clk), .rst(rst), .rx(rx), .tx(tx), .leds(leds));
endmodule
"""


def test_the_bitstream_meets_its_clock_and_its_netlist_matches_the_model(needs, tmp_path):
    built = build("icebreaker", tmp_path)
    assert built.fmax_mhz >= built.clock_mhz >= 24
    assert built.bitstream.stat().st_size > 100_000
    assert built.soft_bits == 2 * 9600
    assert built.resources["sprams"] > 0

    try:
        find_simulator("verilator")
    except HarqError as error:
        needs(False, str(error))
    files = {name: (built.folder / name).read_text() for name in ("cells.v", "netlist.v")}
    divisor = BOARDS["icebreaker"].baud_divisor
    with simulated_board(files | {"wrapper.v": WRAPPER}, baud_divisor=divisor) as board:
        report = hil(board.port, board="icebreaker", cases=["*.self_test.*", "receiver.faults"])
    assert len(report.cases) == 3
    assert report.failures == []

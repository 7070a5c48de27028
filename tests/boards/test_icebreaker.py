"""The one whole build of the suite, and a short regression on the netlist that it placed."""

import json

import numpy as np

from harq_boards.boards import BOARDS
from harq_golden import Format
from harq_rtl import allocate_descriptor, read_descriptor
from harq_sim import build, hil
from harq_sim.backends.board import line
from harq_sim.backends.board.connection import connect
from harq_sim.backends.board.simulated import TOP, simulated_board
from harq_tb import cores
from harq_tb.scoreboard import check
from harq_tb.stimulus.draws import transmission
from harq_tb.transactions import Command

WRAPPER = f"""
module {TOP}(input clk, input rst, input rx, output tx, output [1:0] leds);
  harq_harness harness(.clk(clk), .rst(rst), .rx(rx), .tx(tx), .leds(leds));
endmodule
"""


def test_the_bitstream_meets_its_clock_and_its_netlist_matches_the_model(
    verilator, tmp_path, monkeypatch
):
    built = build("icebreaker", tmp_path)
    assert built.fmax_mhz >= built.clock_mhz >= 24
    assert built.bitstream.stat().st_size > 100_000
    top = json.loads((built.folder / "netlist.json").read_text())["modules"]["harq_top"]
    banks = [c["connections"] for c in top["cells"].values() if c["type"] == "SB_SPRAM256KA"]
    assert len(banks) == built.resources["sprams"]
    assert all(len(driven(bank["DATAIN"])) == 8 for bank in banks)
    assert sum(2 ** len(driven(bank["ADDRESS"])) for bank in banks) >= built.soft_bits >= 2 * 9600
    multipliers = [c["parameters"] for c in top["cells"].values() if c["type"] == "SB_MAC16"]
    assert len(multipliers) == built.resources["multipliers"] > 0
    for each in multipliers:  # As docs/boards.md says, registers stand on one side of each.
        assert ("1" in each["A_REG"] + each["B_REG"]) != (each["BOTOUTPUT_SELECT"] == "01")

    files = {name: (built.folder / name).read_text() for name in ("cells.v", "netlist.v")}
    divisor = BOARDS["icebreaker"].baud_divisor
    monkeypatch.setattr(line, "PATIENCE_SECONDS", 120)  # A netlist is slow.
    with simulated_board(files | {"wrapper.v": WRAPPER}, baud_divisor=divisor) as board:
        report = hil(board.port, board="icebreaker", cases=["*.self_test.*"])
        assert (len(report.cases), report.failures) == (2, [])
        with connect(board.port, "icebreaker") as host:
            design = host.built(cores.RECEIVER)
            agreed = check(design, host.play(design, two_processes(design, built.soft_bits)))
    assert [status.name for status in agreed.trace.statuses[:3]] == ["OK", "ILLEGAL", "OK"]
    assert [answer.status.name for answer in agreed.outputs] == ["OK"] * 2


def driven(port):
    """Yosys writes a net as a number, and a constant as a string."""
    return {bit for bit in port if isinstance(bit, int)}


def two_processes(design, soft_bits):
    """The netlist must give out `soft_bits` and not one more, and combine in the last of them.

    A block of another process comes between the two transmissions, and is cut short.
    """
    rng, fmt = np.random.default_rng(1), Format.hsdsch(137, "16qam", 1, 400)
    return [
        Command(allocate_descriptor(0, soft_bits - fmt.n_buffer)),
        Command(allocate_descriptor(1, fmt.n_buffer + 1)),
        Command(allocate_descriptor(1, fmt.n_buffer)),
        transmission(rng, design, fmt, 6, process=1),
        transmission(rng, design, Format.hsdsch(60, "qpsk", 1), 3, surplus=-400),
        transmission(rng, design, fmt, 3, process=1, new_data=False),
        *(Command(read_descriptor(process)) for process in range(3)),
    ]

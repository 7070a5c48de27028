"""`harq hil` on simulated boards."""

import json
from dataclasses import replace

import numpy as np
import pytest

from harq_boards.boards import BOARDS
from harq_boards.harness import Harness, chains
from harq_boards.harness.protocol import Led
from harq_boards.image import Image
from harq_rtl import Parameters, Transmitter, to_verilog
from harq_sim import hil
from harq_sim.backends.board import self_test
from harq_sim.backends.board.host import designs_of
from harq_sim.backends.board.simulated import TOP, simulated_board
from harq_tb.plan import make_plan
from harq_tb.plan.board import board_plan

LINK = BOARDS["ulx3s-85f"].images[0]


def whole_run(harq, options):
    done = harq("hil --port sim --json", options)
    result = json.loads(done.out)
    assert (result["failures"], result["holes"], done.code) == ([], [], 0)
    assert result["bins_hit"] == result["bins_total"] > 96
    assert result["passed"] > len(result["clocks"]) > 0 == result["failed"]
    assert len(harq("hil --list", options).out.split()) == result["passed"]
    return result


def test_the_list_is_that_of_the_image_on_the_port(harq, transmitter):
    names = json.loads(harq("hil --list --json --port", transmitter.port).out)
    assert {name.split(".")[0] for name in names} == {"transmitter"}
    assert harq("hil --list --image transmit").out.split() == names
    assert harq("hil --list --image transmit --case", names[0]).out.split() == names[:1]
    assert "give --port" in harq("hil").err


def test_every_version_passes(harq, images):
    assert whole_run(harq, "--board icebreaker")["image"] == "receive"


def test_every_version_passes_on_a_faulty_line(harq, images):
    assert whole_run(harq, "--image transmit --line-faults 1e-4")["resent"] > 20


def test_soft_values_are_combined_once_on_a_faulty_line(images):
    report = hil("sim", image="receive", cases=["*.processes", "*.links"], line_faults=5e-4)
    assert report.ok
    assert report.resent > 10


def test_table_entries_pass_through_the_controller_and_both_chains(images, monkeypatch):
    """The ULX3S's image, with less memory and fewer schemes, so that it builds sooner."""
    built = Parameters(capacity=8 * 2400, max_tb_size=4664, schemes=["core", "cfn-b"])
    board = replace(BOARDS["ulx3s-85f"], images=(Image(name="lean", parameters=built),))
    monkeypatch.setitem(BOARDS, board.name, board)
    report = hil("sim", cases=["controlled_*", "*.self_test.*"])
    assert report.failures == []
    hit, total = report.groups()["table entries"]
    assert hit == total > 0


def test_the_cases_and_the_table_entries_are_the_regressions_own():
    cases, bins = board_plan(list(designs_of(LINK)))
    plan = make_plan()
    for name, case in cases.items():
        ours, theirs = case.commands, plan.cases[name].commands
        assert (ours.func, ours.args) == (theirs.func, theirs.args)
    chains = {case.design.name for case in cases.values()}
    tables = {each for each in plan.bins if each.group in ("table entries", "versions")}
    assert {each for each in tables if each.design in chains} < set(bins) < set(plan.bins)
    assert len(chains) == 4


class FaultyTransmitter(Transmitter):
    """One bit of each last sample sticks at 0, and one illegal descriptor is never acknowledged."""

    def elaborate(self, platform):
        m = super().elaborate(platform)
        with m.If(self.source.p.last):
            m.d.comb += self.source.p.data.as_value()[0].eq(0)
        with m.If(self.descriptor.p.tb_size == 65535):
            m.d.comb += self.descriptor.ready.eq(0)
        return m


def test_a_planted_fault_gives_exit_code_1_and_lights_the_led(harq, images, monkeypatch):
    monkeypatch.setattr(chains, "Transmitter", FaultyTransmitter)
    verilog = to_verilog(Harness(images["transmit"], 3), TOP)
    with simulated_board({"faulty.v": verilog}, baud_divisor=3) as board:
        done = harq("hil --case *.self_test.* --case *.faults --case *.links --port", board.port)
        assert (done.code, board.leds) == (1, Led.FAILED)
    failures = dict(line[5:].split(": ", 1) for line in done.out.splitlines() if "FAIL t" in line)
    assert "the signature is" in failures["transmitter.self_test.hset1-qpsk"]
    assert "first wrong position" in failures["transmitter.links"]
    assert "the RTL hangs" in failures["transmitter.faults"]


def test_the_led_shows_a_pass_and_a_slow_core_fails(transmitter, monkeypatch):
    assert hil(transmitter.port, cases="*.self_test.*").ok
    assert transmitter.leds == Led.PASSED
    monkeypatch.setattr(self_test.SelfTest, "_clocks", lambda test: (0, test.fmt.n_data))
    assert "clocks, not" in hil(transmitter.port, cases="*.self_test.*").failures[0].failure
    assert transmitter.leds == Led.FAILED


def test_the_generator_is_prbs31():
    newest = self_test.generated(0xC0FFEE42, 500, 1).astype(np.uint8)
    bits = np.unpackbits(newest, bitorder="little")
    assert np.array_equal(bits[31:], bits[:-31] ^ bits[3:-28])
    assert 0.45 < bits.mean() < 0.55


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--port sim --board de10", "unknown board"),
        ("--port sim --board icebreaker --image link", "unknown image"),
        ("--port sim --line-faults 0.5", "must be from 0"),
        ("--port sim --seed -1", "seed"),
        ("--port sim --image transmit --case receiver.*", "no case matches"),
        ("--port absent --line-faults 1e-4", "goes with --port sim"),
        ("--port absent", "No such file"),
        ("--port plain", "no serial port"),
    ],
)
def test_refusals(harq, images, options, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plain").touch()
    done = harq("hil", options)
    assert (done.code, done.out, done.err.count("\n")) == (2, "", 1)
    assert cause in done.err

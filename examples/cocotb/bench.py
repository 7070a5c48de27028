"""A bench of your own: its clock, reset and configuration, with our agents and scoreboard."""

import random

import cocotb
import pyuvm
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles

from harq_golden import Format
from harq_rtl import descriptor
from harq_tb import CoreScoreboard, Stream, StreamAgent

CLOCK_NS = 8


def axi_stream(dut, name):
    return Stream(
        name=name,
        clock=dut.aclk,
        clock_ns=CLOCK_NS,
        reset=dut.aresetn,
        reset_level=0,
        stall_rate=0.2,
        **{wire: dut[f"{name}_t{wire}"] for wire in ("valid", "ready", "data", "last")},
    )


@pyuvm.test(timeout_time=1, timeout_unit="ms")
class Interleaving(pyuvm.uvm_test):
    def build_phase(self):
        self.dut = cocotb.top
        self.sink = StreamAgent("sink", self, axi_stream(self.dut, "s_axis"), is_output=False)
        source = StreamAgent("source", self, axi_stream(self.dut, "m_axis"), is_output=True)
        self.scoreboard = CoreScoreboard(
            "board", self, "interleaver", sink=self.sink, source=source
        )

    async def run_phase(self):
        self.raise_objection()
        Clock(self.dut.aclk, CLOCK_NS, "ns").start(start_high=False)
        for level in 0, 1:
            self.dut.aresetn.value = level
            await ClockCycles(self.dut.aclk, 2)

        for codes in 1, 2:
            fmt = Format.hsdsch(500, "qpsk", codes=codes)
            self.dut.codes.value = codes
            self.scoreboard.expect(descriptor(fmt, 0))
            await self.sink.send(random.choices((0, 1), k=fmt.n_data))
            await self.scoreboard.drain(patience=1000)
        self.drop_objection()

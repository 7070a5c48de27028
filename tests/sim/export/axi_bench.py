"""The cocotb side of test_axi.py: plays the frames of a file, and compares what comes back."""

import json
import os
import random
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, ReadOnly
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource


def pauses(name):
    rng = random.Random(name)
    while True:
        yield from [True] * rng.choice([0, 1, 1, 2, 9])
        yield from [False] * rng.randint(1, 9)


@cocotb.test(timeout_time=50_000, timeout_unit="step")
async def frames_match(dut):
    frames = json.loads(Path(os.environ["FRAMES"]).read_text())
    ends = {}
    for name in frames:
        kind = AxiStreamSource if name.startswith("s_") else AxiStreamSink
        ends[name] = kind(AxiStreamBus.from_prefix(dut, name), dut.aclk, dut.aresetn, False)
        ends[name].set_pause_generator(pauses(name))
    outputs = [name for name in frames if name.startswith("m_")]
    dut.aresetn.value = 0
    Clock(dut.aclk, 2, "step").start(start_high=False)
    # An idle core has room, but what it took in a reset would be lost.
    for _ in range(3):
        await dut.aclk.rising_edge
        assert all(ends[name].bus.tready.value == 0 for name in frames.keys() - outputs)
    dut.aresetn.value = 1

    for name in frames.keys() - outputs:
        for frame in frames[name]:
            ends[name].send_nowait(bytes.fromhex(frame))
    for name in outputs:
        for frame in frames[name]:
            assert (await ends[name].recv()).tdata.hex() == frame, name
    await ClockCycles(dut.aclk, 100)
    assert all(ends[name].empty() and ends[name].idle() for name in outputs)

    # TVALID and TREADY must be low from the start of a reset.
    ends["m_axis_status"].clear_pause_generator()
    ends["m_axis_status"].pause = True
    for name in frames.keys() - outputs:
        ends[name].send_nowait(bytes.fromhex(frames[name][0]))
    await dut.m_axis_status_tvalid.rising_edge
    await dut.aclk.falling_edge
    dut.aresetn.value = 0
    await ReadOnly()
    assert all(ends[name].bus.tvalid.value == 0 for name in outputs)
    assert all(ends[name].bus.tready.value == 0 for name in frames.keys() - outputs)

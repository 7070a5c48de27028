"""Each cause of a refusal, as docs/cores.md defines it, from the model and from the RTL."""

import gc
from dataclasses import replace

import numpy as np
import pytest

from harq_boards.image import Image
from harq_golden import Control, Format, HarqError
from harq_rtl import (
    DESCRIPTOR,
    SIGNALLING,
    Cause,
    Op,
    Parameters,
    VersionController,
    allocate_descriptor,
    descriptor,
    follow_descriptor,
    read_descriptor,
)
from harq_rtl.axi import axi_wrapper
from harq_rtl.descriptors import pack, unpack
from harq_rtl.status import CAUSE_BITS
from harq_sim.backends.simulators.player import play
from harq_sim.backends.simulators.tools import find_simulator
from harq_tb import cores
from harq_tb.scoreboard import Mismatch, check
from harq_tb.transactions import Command

BUILD = Parameters(
    channels=["hsdsch", "generic"],
    max_tb_size=200,
    capacity=300,
    processes=3,
    schemes=["chase", "mimo-rsn", "edch-rsn"],
    cause=True,
)
FORMAT = Format(16, "16qam", 8, channel="generic")  # 132 soft values
PLAIN = descriptor(FORMAT, 0, gain=100)
FOLLOWED = follow_descriptor(
    "chase", Control(FORMAT, 0, 0, 0), gain=100, processes=3, parameters=BUILD
)

# Changes to a legal descriptor. Where two causes apply, the first in the manual's table counts.
OF_THE_FORMAT = [
    ({}, Cause.NONE),
    ({"channel": 2}, Cause.CHANNEL),
    ({"channel": 1, "tb_size": 0}, Cause.CHANNEL),
    ({"modulation": 0}, Cause.MODULATION),
    ({"channel": 0}, Cause.SYMBOLS),
    ({"symbols": 0, "gain": 0}, Cause.SYMBOLS),
    ({"tb_size": 0}, Cause.TB_SIZE),
    ({"tb_size": 201, "n_ir": 1}, Cause.TB_SIZE),
    ({"n_ir": 45}, Cause.N_IR),
    ({"gain": 0, "process": 2}, Cause.GAIN),
    ({"op": 3}, Cause.OP),
    ({"process": 2}, Cause.UNALLOCATED),
    ({"tb_size": 17}, Cause.PARTITION),
]
OF_THE_VERSION = [
    ({"r": 2, "r_max_4": 0}, Cause.VERSION),
    ({"order": 7, "soft_input": 1}, Cause.VERSION),
    ({"invert": 4, "tb_size": 0}, Cause.VERSION),
    ({"order": 1, "soft_input": 1}, Cause.SOFT_INPUT),
]
OF_THE_SIGNALLING = [
    ({"scheme": 3}, Cause.SCHEME),
    ({"scheme": 2}, Cause.SCHEME),
    ({"frame": 1280, "processes": 0}, Cause.FRAME),
    ({"processes": 0}, Cause.N_ARQ),
    ({"processes": 4}, Cause.N_ARQ),
    ({"process": 1, "processes": 1, "gain": 0}, Cause.N_ARQ),
    ({"indicator": 2}, Cause.INDICATOR),
    ({"scheme": 1, "value": 7}, Cause.VALUE),
]
OF_THE_BUFFER = [
    (allocate_descriptor(1, 132), Cause.PROCESS),
    (allocate_descriptor(0, 0), Cause.CAPACITY),
    (allocate_descriptor(0, 132), Cause.NONE),
    (allocate_descriptor(1, 169), Cause.CAPACITY),
    (allocate_descriptor(1, 168), Cause.NONE),
    (read_descriptor(1), Cause.EMPTY),
    (read_descriptor(2), Cause.UNALLOCATED),
]
RUNS = {
    "receiver": (PLAIN, OF_THE_FORMAT + OF_THE_VERSION),
    "controlled_receiver": (FOLLOWED, OF_THE_FORMAT + OF_THE_SIGNALLING),
}


def changed(word, change):
    parts = zip((SIGNALLING, DESCRIPTOR), divmod(word, 1 << DESCRIPTOR.size), strict=True)
    high, low = (
        pack(layout, **{name: change.get(name, was) for name, was in unpack(bits, layout).items()})
        for layout, bits in parts
    )
    return high << DESCRIPTOR.size | low


def command(word):
    return Command(word, np.arange(4) if unpack(word)["op"] == Op.COMBINE else None)


@pytest.mark.parametrize("simulator", ["icarus"], indirect=True)
@pytest.mark.parametrize("name", RUNS)
def test_the_rtl_and_the_model_give_each_cause(name, simulator, tmp_path):
    design = replace(cores.DESIGNS[name], parameters=BUILD)
    legal, changes = RUNS[name]
    script = OF_THE_BUFFER + [(changed(legal, change), cause) for change, cause in changes]
    commands = [command(word) for word, _ in script]
    trace = play(design, commands, find_simulator(simulator), tmp_path, stalls=0.2)
    assert [Cause(each % 2**CAUSE_BITS) for each in trace.reports] == [due for _, due in script]
    check(design, trace)

    trace.reports[0] = int(Cause.EMPTY)
    with pytest.raises(Mismatch, match=r"'cause': 11.*'cause': 13"):
        check(design, trace)


def test_no_cause_is_left_out():
    cases = OF_THE_FORMAT + OF_THE_VERSION + OF_THE_SIGNALLING + OF_THE_BUFFER
    assert {cause for _, cause in cases} == set(Cause)
    assert max(Cause) < 2**CAUSE_BITS


@pytest.mark.filterwarnings("ignore::amaranth.hdl.UnusedElaboratable")
def test_the_axi_wrapper_carries_them():
    wrapper = " ".join(axi_wrapper(VersionController(BUILD), "controller").split())
    assert "output wire [23:0] m_axis_status_tdata" in wrapper
    assert "m_axis_status_tdata = {6'b0, status_data[17:0]}" in wrapper
    gc.collect()  # so that the warning about the unused core comes here


def test_a_board_image_cannot_have_them():
    with pytest.raises(HarqError, match="carries no cause"):
        Image(name="link", parameters=BUILD)

"""Deeper than the regression goes: extreme build parameters, long soaks, and many resets."""

from dataclasses import replace

import numpy as np
import pytest

from harq_golden import FixedPoint, Format, preset
from harq_golden.formats.channel import MAX_N_DATA
from harq_rtl import Parameters, Status
from harq_sim.backends.simulators.player import Playback, play
from harq_sim.backends.simulators.tools import find_simulator
from harq_tb import cores
from harq_tb.case import BulkCase
from harq_tb.scoreboard import check
from harq_tb.stimulus import formats, modem, timing
from harq_tb.stimulus.draws import any_format, observed, on_any_version, transmission
from harq_tb.stimulus.hazards import hazards
from harq_tb.stimulus.script import Script
from harq_tb.stimulus.soak import soak
from sampling import sample

EXTREMES = {
    "narrowest": Parameters(
        fixed_point=FixedPoint(8, 3), channels=("generic",), capacity=2001, processes=1
    ),
    "widest": Parameters(
        fixed_point=FixedPoint(14, 14), channels=("edch", "tdd"), capacity=12001, max_tb_size=400
    ),
    "far-apart": Parameters(
        fixed_point=FixedPoint(14, 3), channels=("tdd", "generic"), capacity=6001, single_port=True
    ),
}


@pytest.mark.parametrize("name", EXTREMES)
@pytest.mark.parametrize("core", [cores.TRANSMITTER, cores.RECEIVER], ids=lambda d: d.name)
def test_random_formats(core, name, simulator, tmp_path):
    design = replace(core, parameters=EXTREMES[name])
    commands = soak(design, np.random.default_rng(5), 24, 300)
    trace = play(design, commands, find_simulator(simulator), tmp_path, stalls=0.2)
    assert sum(answer.status is Status.OK for answer in check(design, trace).outputs) >= 8


@pytest.mark.parametrize(
    "built",
    sample(
        [
            Parameters(fixed_point=FixedPoint(14, 14), engines=2),
            Parameters(fixed_point=FixedPoint(8, 3), engines=3, max_tb_size=21000),
            Parameters(fixed_point=FixedPoint(12, 9), engines=9),
            Parameters(fixed_point=FixedPoint(12, 6), max_tb_size=485),
        ],
        1,
    ),
)
def test_a_decoder_of_other_widths_and_engines(built, verilator, tmp_path):
    design, rng = replace(cores.DECODER, parameters=built), np.random.default_rng(4)
    commands = [*modem.code_blocks(design, rng)[-3:], *modem.extremes(design, rng)]
    trace = play(design, commands, verilator, tmp_path, stalls=0.1)
    assert len(check(design, trace).outputs) == len(commands)


CHAINS = [cores.TRANSMITTER, cores.RECEIVER, cores.SMALL_TRANSMITTER, cores.SMALL_RECEIVER]


@pytest.mark.parametrize("design", CHAINS, ids=lambda design: design.name)
def test_a_long_soak_up_to_the_largest_sizes(design, verilator, tmp_path):
    commands = soak(design, np.random.default_rng(6), 200, 2 * design.parameters.max_tb_size)
    trace = play(design, commands, verilator, tmp_path, stalls=0.1)
    blocks = {answer.sent.fmt.code_blocks for answer in check(design, trace).outputs}
    assert len(blocks) >= min(5, design.parameters.max_tb_size // 4000)


@pytest.mark.parametrize("design", CHAINS, ids=lambda design: design.name)
def test_a_reset_on_every_few_clocks_of_a_block(design, verilator, tmp_path):
    rng = np.random.default_rng(7)
    commands = observed(design, [transmission(rng, design, Format.hsdsch(900, "qpsk", 1), 0)])
    trace = play(design, commands, verilator, tmp_path, resets=400)
    assert len(check(design, trace).outputs) == 1


@pytest.mark.parametrize(
    ("design", "name"),
    [
        (replace(cores.RECEIVER, parameters=Parameters(channels=["hsdsch"])), "cat14-peak"),
        (cores.SMALL_RECEIVER, "hset1-16qam"),
    ],
    ids=["two ports", "one port"],
)
def test_a_receiver_for_hsdsch_alone_keeps_its_rate(design, name, verilator, tmp_path):
    """Without overlap, it holds one job less than the default receiver does."""
    design = replace(design, parameters=replace(design.parameters, overlap=False))
    rng, fmt = np.random.default_rng(8), preset(name)
    commands = observed(design, [transmission(rng, design, fmt, 0) for _ in range(4)])
    trace = play(design, commands, verilator, tmp_path)
    assert len(check(design, trace, timed=True).outputs) == 4


def test_the_bounds_of_category_14_with_overlap():
    peak = preset("cat14-peak")
    assert cores.TRANSMITTER.most_clocks(peak, same_process=True) <= 48000
    assert cores.RECEIVER.most_clocks(peak, same_process=False) <= 52000
    assert cores.RECEIVER.most_clocks(peak, same_process=True) == cores.RECEIVER.clocks(peak)


@pytest.mark.parametrize("design", CHAINS[:2], ids=lambda design: design.name)
def test_the_overlapped_rate_holds_where_both_sides_keep_pace(design, verilator, tmp_path):
    """With N_buffer near N_data, the two walks through the banks would fall into step."""
    rng = np.random.default_rng(11)
    for fmt in (
        Format.hsdsch(4784, "qpsk", 15),
        *(Format.hsdsch(size, "16qam", 5, 9600 + size % 97) for size in range(3300, 9000, 1400)),
    ):
        commands = formats.back_to_back(design, rng, fmt, int(rng.integers(8)), (0, 1, 0))
        trace = play(design, commands, verilator, tmp_path)
        assert len(check(design, trace, timed=True).outputs) == 3


@pytest.mark.parametrize(
    "built",
    [
        Parameters(channels="generic", capacity=19200, single_port=True),
        *sample([Parameters(channels="generic", capacity=n) for n in (5001, 12000)], 1),
    ],
    ids=lambda built: str(built.capacity),
)
def test_overlap_on_one_port_or_few_banks(built, verilator, tmp_path):
    design = replace(cores.SOFT_BUFFER, parameters=built)
    commands = hazards(design, np.random.default_rng(12))
    case = BulkCase(design.name, design, None, resets=3, pausing=timing.lagging)
    assert len(check(design, Playback(case, commands, verilator, tmp_path, 0).play()).outputs) > 15


@pytest.mark.parametrize(
    "design",
    sample([each for each in cores.DESIGNS.values() if each.is_plain and not each.decodes], 4),
    ids=lambda design: design.name,
)
def test_the_stated_latency_holds_for_any_format(design, verilator, tmp_path):
    rng = np.random.default_rng(9)
    for fmt in filter(design.holds, (any_format(rng, design, 40000, None) for _ in range(25))):
        trace = play(design, on_any_version(design, [fmt], rng), verilator, tmp_path)
        assert 0 < check(design, trace).trace.latency <= design.latency(fmt), fmt


@pytest.mark.parametrize(
    ("design", "per_allocation"),
    [(cores.SOFT_BUFFER, 64), (cores.RECEIVER, 64), (cores.CONTROLLED_RECEIVER, 100)],
    ids=["soft_buffer", "receiver", "controlled_receiver"],
)
@pytest.mark.parametrize(
    "fmt",
    [
        Format(1, "qpsk", MAX_N_DATA, 62, "generic"),
        Format(5000, "qpsk", 52686, 9630, "generic"),
        Format(206, "qpsk", 2, channel="tdd"),
    ],
    ids=["most segments", "many segments and a flush", "shortest segment"],
)
def test_the_stated_latency_holds_at_its_worst(design, per_allocation, fmt, verilator, tmp_path):
    """Each block starts one value into a row of the banks, and ends one short of another."""
    rng = np.random.default_rng(13)
    if design.is_controlled:
        script = Script(design, rng)
        script.choose(design.parameters.schemes[0], fmt, new_data=True, frame=1)
        tti = script.commands[-2:]
    else:
        tti = [transmission(rng, design, fmt, 0, process=1), *design.reads(1)]
    for further in 0, 6:
        commands = [*design.allocations([1, fmt.n_buffer, *[1] * further]), *tti]
        trace = check(design, play(design, commands, verilator, tmp_path)).trace
        assert fmt.n_data < trace.latency <= design.latency(fmt) + further * per_allocation


@pytest.mark.parametrize(
    "design", sample([cores.DECODER, cores.MODEM_RECEIVER], 1), ids=lambda design: design.name
)
def test_a_decoder_keeps_its_clocks_at_any_size(design, verilator, tmp_path):
    rng = np.random.default_rng(10)
    for size in 200, 600, 5090, 10204, 25546, 25547, 30660:
        fmt = Format.hsdsch(size, "64qam", size // 2200 + 1)
        commands = modem.back_to_back(design, rng, fmt, 4)
        assert (
            len(check(design, play(design, commands, verilator, tmp_path), timed=True).outputs) == 4
        )

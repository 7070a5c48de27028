"""Deeper than the regression goes: extreme build parameters, long soaks, and many resets."""

from dataclasses import replace

import numpy as np
import pytest

from harq_golden import FixedPoint, Format, preset
from harq_rtl import Parameters, Status
from harq_sim.backends.simulators.player import play
from harq_sim.backends.simulators.tools import find_simulator
from harq_tb import designs
from harq_tb.plan.chain_cases import tti_budget
from harq_tb.scoreboard import check
from harq_tb.stimulus.draws import observed, transmission
from harq_tb.stimulus.soak import soak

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
@pytest.mark.parametrize("core", [designs.TRANSMITTER, designs.RECEIVER], ids=lambda d: d.name)
def test_random_formats(core, name, simulator, tmp_path):
    design = replace(core, parameters=EXTREMES[name])
    commands = soak(design, 24, 300, np.random.default_rng(5))
    trace = play(design, commands, find_simulator(simulator), tmp_path, stalls=0.2)
    assert sum(answer.status is Status.OK for answer in check(design, trace).outputs) >= 8


CHAINS = [designs.TRANSMITTER, designs.RECEIVER, designs.SMALL_TRANSMITTER, designs.SMALL_RECEIVER]


@pytest.mark.parametrize("design", CHAINS, ids=lambda design: design.name)
def test_a_long_soak_up_to_the_largest_sizes(design, verilator, tmp_path):
    commands = soak(design, 200, 2 * design.parameters.max_tb_size, np.random.default_rng(6))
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
        (replace(designs.RECEIVER, parameters=Parameters(channels=["hsdsch"])), "cat14-peak"),
        (designs.SMALL_RECEIVER, "hset1-16qam"),
    ],
    ids=["two ports", "one port"],
)
def test_a_receiver_for_hsdsch_alone_keeps_its_rate(design, name, verilator, tmp_path):
    """It holds one job less than the default receiver does."""
    rng, fmt = np.random.default_rng(8), preset(name)
    commands = observed(design, [transmission(rng, design, fmt, 0) for _ in range(4)])
    trace = play(design, commands, verilator, tmp_path)
    extra = fmt.n_data * design.parameters.single_port
    assert len(check(design, trace, lambda fmt: tti_budget(fmt) + extra).outputs) == 4

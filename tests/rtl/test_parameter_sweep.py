"""Build parameters at the ends of their ranges, against the golden model."""

from dataclasses import replace

import numpy as np
import pytest

from harq_golden import FixedPoint
from harq_rtl import Parameters, Status
from harq_sim.simulation.player import play
from harq_sim.tools import find_simulator
from harq_tb import designs
from harq_tb.plan.formats import random_formats
from harq_tb.scoreboard import check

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
    commands = random_formats(design, 12, np.random.default_rng(5))
    trace = play(design, commands, find_simulator(simulator), tmp_path, stalls=0.2)
    assert sum(answer.status is Status.OK for answer in check(design, trace).outputs) >= 8

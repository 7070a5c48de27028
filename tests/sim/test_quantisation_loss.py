"""A short form of the measurement: small blocks, and few frames."""

import numpy as np
import pytest

from harq_golden import Algorithm, FixedPoint, Modulation
from harq_sim import quantisation_loss
from harq_sim.quantisation_loss import Case, Loss, main, thresholds

BUDGET_DB = 0.2


def loss(case, fixed_point):
    frames, seed = 48, 1
    reference = thresholds(case, Algorithm.MAX_LOG, frames, seed)
    assert np.ptp(reference) > 0, "the search must find the waterfall, not the end of its range"
    return Loss.between(thresholds(case, fixed_point, frames, seed), reference)


@pytest.mark.parametrize("modulation", Modulation)
@pytest.mark.parametrize(("code_rate", "transmissions"), [(1 / 3, 1), (0.9, 1), (1 / 3, 4)])
def test_the_default_widths_keep_the_budget(modulation, code_rate, transmissions):
    found = loss(Case(modulation, code_rate, transmissions, n_data=240), FixedPoint())
    assert found.db + 2 * found.standard_error < BUDGET_DB


@pytest.mark.parametrize("modulation", Modulation)
def test_three_soft_bits_break_it(modulation):
    found = loss(Case(modulation, 1 / 3, 1, n_data=240), FixedPoint(soft_width=3))
    assert found.db - 2 * found.standard_error > BUDGET_DB


def test_the_command_prints_a_row_for_each_case(monkeypatch, capsys):
    monkeypatch.setattr(quantisation_loss, "CASES", [Case(Modulation.QAM16, 0.5, 2, n_data=240)])
    main(["--frames", "4", "--soft-width", "3"])
    _header, _rule, row = capsys.readouterr().out.splitlines()
    cells = row.strip("| ").split(" | ")
    assert cells[:3] == ["16QAM", "0.50", "2"]
    assert all(float(cell.split()[0]) > BUDGET_DB for cell in cells[4:])


def test_the_command_refuses_an_impossible_width(capsys):
    with pytest.raises(SystemExit) as caught:
        main(["--soft-width", "2"])
    assert caught.value.code == 2
    assert capsys.readouterr().err == "the soft width must be from 3 to 12, not 2\n"

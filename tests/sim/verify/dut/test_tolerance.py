"""Under a tolerance, sound arithmetic passes on any seed, and a misplaced value does not."""

from dataclasses import replace
from fnmatch import fnmatchcase

import numpy as np
import pytest
from scipy.stats import norm

from arithmetics import Arithmetic, claimed, loss_of, outcomes
from harq_golden import HarqError
from harq_sim.link.results.estimate import Estimate
from harq_sim.verify.dut import loss
from harq_tb.plan import make_user_plan
from sampling import sample

SMALL = "max_tb_size = 1500\nmax_n_data = 5760\ntolerance_db = 0.5\n"
EVERYTHING = 'channels = ["hsdsch", "edch", "tdd", "generic"]\nfaults = true\n'
SEED = sample(range(1, 10000), 1)[0]

# The last two lie on the very edge of what the rules allow.
SOUND = {
    "6 bits": Arithmetic(),
    "truncating, and simplified": Arithmetic(4, 15, np.floor, "simplified"),
    "whole LLRs, and log-MAP": Arithmetic(1, 7, np.trunc, "exact"),
    "3 bits": Arithmetic(1, 3, np.floor, "simplified"),
}
FAULTS = {
    ("demapper", "products wrap"): ("samples", "other sign"),
    ("demapper", "signs only on Xrv 5"): ("versions.*", "Xrv 5): sizes out of order"),
    ("demapper", "zeros"): ("versions.*", "RTL 0, but it must be"),
    ("demapper", "stuck when large"): ("sizes", "RTL 1, but"),
    ("demapper", "shifted"): ("random", "position"),
    ("demapper", "last two swapped"): ("versions.*", "position"),
    ("demapper", "16QAM inverted"): ("versions.*", "16qam"),
    ("soft_buffer", "no flush"): ("retransmissions", "position"),
    ("soft_buffer", "overwrites on Xrv 3"): ("versions.*", "Xrv 3)"),
    ("soft_buffer", "forgets"): ("retransmissions", "position"),
    ("soft_buffer", "sums wrap"): ("saturation", "position"),
    ("soft_buffer", "empty is -1"): ("versions.*", "nothing was received there"),
    ("soft_buffer", "signs only"): ("versions.*", "sizes out of order"),
    ("receiver", "overwrites on Xrv 3"): ("versions.*", "Xrv 3)"),
    ("receiver", "sums wrap"): ("saturation", "position"),
    ("decoder", "ACK when converged"): ("crc", "decides {'ack': 1"),
    ("decoder", "ACK for silence"): ("crc", "decides {'ack': 1"),
    ("decoder", "last bit wrong"): ("blocks.*", "first wrong position"),
    ("decoder", "parity 2 unused when large"): ("blocks.large", "decides {'ack': 0"),
    ("modem_receiver", "no flush"): ("processes", "stage payload"),
    ("modem_receiver", "forgets"): ("processes", "decides {'ack': 0"),
    ("modem_receiver", "shifted"): ("random", "decides {'ack': 0"),
}


def whole_run(design, own, wanted=lambda name: True):
    """The failures and the holes."""
    found = list(outcomes(design, own, SEED, wanted))
    hit = set().union(*(bins for _, _, bins in found))
    failures = [(name, failure) for name, failure, _ in found if failure]
    return failures, [each for each in make_user_plan(design).bins if each not in hit]


@pytest.mark.parametrize("core", ["demapper", "soft_buffer", "decoder"])
def test_another_arithmetic_passes_whole(tmp_path, core):
    assert whole_run(claimed(tmp_path, core, SMALL), SOUND["6 bits"]) == ([], [])


@pytest.mark.parametrize(
    ("core", "name"),
    [
        *sample([("receiver", name) for name in SOUND], 1),
        *sample([("modem_receiver", name) for name in list(SOUND)[:3]], 1),
    ],
)
def test_coarse_arithmetic_keeps_every_value_in_place_on_every_channel(tmp_path, core, name):
    design = claimed(tmp_path, core, SMALL + EVERYTHING)
    assert whole_run(design, SOUND[name], lambda case: ".loss." not in case) == ([], [])


@pytest.mark.parametrize(("core", "fault"), FAULTS)
def test_a_planted_fault_fails(tmp_path, core, fault):
    cases, symptom = FAULTS[core, fault]
    supports = SMALL.replace("1500", "6000") if "parity" in fault else SMALL
    design, own = claimed(tmp_path, core, supports), Arithmetic(fault=fault)
    found = outcomes(design, own, SEED, lambda name: fnmatchcase(name, f"dut.{cases}"))
    assert symptom in next(failure for _, failure, _ in found if failure)


def loss_case(folder, core, name, tolerance=0.5):
    supports = SMALL.replace("0.5", str(tolerance))
    return make_user_plan(claimed(folder, core, supports)).cases[f"dut.loss.qpsk.{name}"]


def test_a_demapper_without_the_gain_loses_what_equal_gain_combining_does(tmp_path):
    """Sums of equal signals in noises of 1 and 2 have an SNR of 4/3, and weighted ones of 3/2."""
    case = loss_case(tmp_path, "demapper", "combined", tolerance=0.2)
    found = loss_of(case, Arithmetic(8, 127, fault="gain ignored"))
    assert found.db.value == pytest.approx(10 * np.log10(9 / 8), abs=0.2)
    assert "is not below tolerance_db = 0.2" in found.failure


def test_a_decoder_that_adds_1_db_of_noise_fails_with_that_loss(tmp_path):
    found = loss_of(loss_case(tmp_path, "decoder", "low-rate"), Arithmetic(noise=1))
    assert found.db.low < 1 < found.db.high and "is not below tolerance_db = 0.5" in found.failure


def test_a_wrong_payload_near_the_threshold_is_no_loss_but_a_failure(tmp_path):
    with pytest.raises(AssertionError, match="got an ACK with a wrong payload"):
        loss_of(loss_case(tmp_path, "decoder", "low-rate"), Arithmetic(fault="always ACK"))


def test_blocks_are_added_until_the_interval_decides_and_a_wide_one_says_so(tmp_path, monkeypatch):
    case, quantiles = loss_case(tmp_path, "decoder", "low-rate"), (np.arange(32) + 0.5) / 32
    for mean, blocks, failure in (0.1, 32, None), (0.4, 128, None), (0.49, 512, "too wide"):
        monkeypatch.setattr(loss, "_shifts", lambda *_, m=mean: norm.ppf(quantiles, m, 0.35))
        found = loss.measure_loss(case, np.random.default_rng(0), None)
        assert found.blocks == blocks and found.db.value == pytest.approx(mean)
        assert failure in found.failure if failure else found.failure is None


def test_an_interval_that_touches_the_tolerance_fails():
    found = loss.Loss(Estimate(0.4, 0.3, 0.5), 512, "a link", 0.5)
    assert found.failure and not found._replace(tolerance_db=0.51).failure


def test_the_scale_of_a_soft_input_is_the_users_to_choose(tmp_path):
    design = claimed(tmp_path, "soft_buffer", SMALL + "llr_scale = 32")
    case = make_user_plan(design).cases["dut.random"]
    own = replace(SOUND["6 bits"], scale=32, limit=127)
    assert design.leeway.llr_scale == 32
    assert not next(outcomes(design, own, SEED, case.name.__eq__))[1]


def test_a_soft_buffer_may_take_narrower_values_than_it_gives(tmp_path):
    design = claimed(tmp_path, "soft_buffer", SMALL + "input_width = 5")
    assert [design.port_bits()[port] for port in ("sink", "source")] == [5, 24]
    for case in make_user_plan(design).cases.values():
        blocks = [block for _, block in case.commands(case.rng(SEED)) if block is not None]
        assert all(block.min() >= -16 and block.max() <= 15 for block in blocks), case.name


@pytest.mark.parametrize(
    ("core", "line", "message"),
    [
        ("decoder", "input_width = 6\ntolerance_db = 1", "only for a soft_buffer"),
        ("soft_buffer", "input_width = 6", "only for a soft_buffer with tolerance_db"),
        ("soft_buffer", "input_width = 0\ntolerance_db = 1", "input_width must be from 3"),
        *((core, "tolerance_db = 0.5", "must be exact") for core in ("mapper", "encoder")),
        *(
            ("decoder", f"tolerance_db = {value}", "tolerance_db must be from 0.01 to 3")
            for value in ("0", "-0.5", "3.5", "nan", "inf", "1e400", "9" * 400)
        ),
        ("decoder", 'tolerance_db = "0.5"', "must be a decimal number or a whole number"),
        ("decoder", "tolerance_db = true", "must be a decimal number or a whole number"),
        ("decoder", "llr_scale = 4", "only for the input"),
        ("demapper", "llr_scale = 4\ntolerance_db = 1", "the scale of an output is free"),
        ("decoder", "llr_scale = 50\ntolerance_db = 1", "llr_scale must be from 0.25 to 42.3"),
    ],
    ids=lambda value: value[:20],
)
def test_a_wrong_claim_is_refused_with_its_key(tmp_path, core, line, message):
    with pytest.raises(HarqError, match=message) as refusal:
        claimed(tmp_path, core, line)
    assert f": supports.{line.split()[0]}: " in str(refusal.value)

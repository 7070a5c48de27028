"""The 13th bit. The AWGN figures come from a separate simulation of 200000 words a point."""

from itertools import combinations

import numpy as np
import pytest

from harq_golden import HarqError, awgn, demap, modulate
from harq_golden.control import decode_hs_scch, encode_hs_scch_bits
from harq_golden.fast import viterbi_compiled
from harq_sim import reproduce
from harq_sim.link.control_words import BATCH, Crossings, FlatChannel, word_errors
from harq_sim.link.studies.experiments import control_bit, joint

CODES = list(control_bit.CODES.values())
ESN0 = [1.04, 0.95, 0.84, 1.23, 1.08]


def shares(fades, levels, words, codes=CODES[:1]):
    errors = word_errors(codes, 1, (FlatChannel(fades, tuple(levels)), range(words)))
    return errors.sum(axis=0) / words


def test_the_awgn_table():
    """On 30 % of the study's words, the bounds are still 3 standard errors away."""
    levels = (0.5, 0.75, 1, 1.25, 1.5)
    chunks = [range(start, start + 10_000) for start in range(0, 300_000, 10_000)]
    errors = np.concatenate([word_errors(CODES, 2, (FlatChannel(0, levels), n)) for n in chunks])
    found = Crossings(errors, levels, 0.01)
    assert [found.esn0(row).value for row in range(5)] == pytest.approx(ESN0, abs=0.05)
    for a, b in combinations(range(5), 2):
        assert found.gap(a, b).value == pytest.approx(ESN0[a] - ESN0[b], abs=0.04)


@pytest.mark.parametrize(("fades", "esn0"), [(0, 0), (1, 10), (40, 1.5)])
def test_whole_words_with_random_fields_fail_as_often(fades, esn0):
    rng, words, n0 = np.random.default_rng(1), 20_000, 10 ** (-esn0 / 10)
    bits, ue_ids = rng.integers(2, size=(words, 21)), rng.integers(2**16, size=words)
    power = np.ones((words, 60))
    if fades:
        power[:, 20:] = rng.exponential(size=(words, fades))
    faded = modulate(encode_hs_scch_bits(bits, ue_ids), "qpsk") * power**0.5
    llrs = demap(awgn(faded, n0, rng), "qpsk", n0) * power.repeat(2, axis=1) ** 0.5
    decoded = decode_hs_scch(llrs, ue_ids, decoder=viterbi_compiled)
    has_part1 = (decoded.bits == bits)[:, :8].all(axis=1)
    if not fades:
        assert 1 - has_part1.mean() == pytest.approx(0.002, abs=0.001)
    failed = 1 - decoded.crc_ok[has_part1].mean()
    assert failed == pytest.approx(shares(fades, [-3, esn0], words)[0, 1], rel=0.12)


def test_the_intervals_hold_the_truth_19_times_in_20():
    rng, held = np.random.default_rng(1), 0
    for _ in range(60):
        late = rng.binomial(BATCH, 0.005, (200, 1, 1))
        errors = np.concatenate([late + rng.binomial(BATCH - late, 0.015 / 0.995), late], axis=2)
        found = Crossings(errors, (0, 1), 0.01).esn0(0)
        held += found.low < 0.5 < found.high
        assert found.high - found.low < 0.2
    assert held >= 52
    with pytest.raises(HarqError, match="too few words"):
        Crossings(errors, (0, 1), 0.001)


def test_a_short_run(monkeypatch, tmp_path):
    monkeypatch.setattr(joint, "PUBLISHED", {0.331: joint.PUBLISHED[0.331]})
    found = reproduce("Control_Bit", tmp_path, effort=0.064, workers=1).fields()
    assert {row["study"] for row in found["rows"]} == {"control-bit"}
    measured = {row["case"]: row["measured"] for row in found["rows"]}
    assert measured["Es/N0: 13 bits, type 1, AWGN"] == pytest.approx(ESN0[0], abs=0.08)
    assert measured["word errors: 13 bits, even, 0 dB"] == pytest.approx(8.49, abs=0.4)
    assert measured["cost: type 1 against type 3 places, AWGN"] == pytest.approx(0.2, abs=0.06)
    assert measured["data gain: AWGN, rate 0.331, chase, 4 sent"] == pytest.approx(2.7, abs=0.4)
    assert [claim["verdict"] for claim in found["claims"]] == ["contradicted"] * 2
    assert "control-bit" in (tmp_path / "report.html").read_text("utf-8")

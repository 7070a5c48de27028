"""A short, seeded run of each study, on few frames and some of its cases."""

from statistics import fmean

import pytest

from harq_golden import FixedPoint
from harq_sim import Link
from harq_sim.link.studies.comparing import mean_shift
from harq_sim.link.studies.experiments import cfn, core, hsets, joint, mimo, modem, sizing, tdd
from harq_sim.link.studies.measuring import Lab, at_rate


def keep(monkeypatch, study, name, *keys):
    monkeypatch.setattr(study, name, {key: getattr(study, name)[key] for key in keys})


def table(found, name):
    return next(each.cells for each in found.tables if each.name == name)


def values(found, name, row=None):
    return [each.value for at, each in table(found, name).items() if row in (None, at[0])]


def verdicts(found):
    return [each.verdict for each in found.claims]


def test_core(monkeypatch):
    monkeypatch.setattr(core, "IOR_IOC", [-11, 4])
    found = core.run(Lab(effort=0.1))
    paper = [1.0, 1.4, 1.8, 1.2, 1.9, 2.5, 1.8, 2.5, 3.8]
    gaps = [abs(a - b) for a, b in zip(values(found, "gain"), paper, strict=True)]
    assert max(gaps) < 0.4
    assert fmean(gaps) < 0.2
    standard = values(found, "gain with standard bit collection", "MCS 5")
    assert standard == pytest.approx([0.80, 1.29, 1.60], abs=0.25)
    assert min(values(found, "loss of exact LLR sums")) > 0
    # The reduced set is the start of the full one.
    assert values(found, "loss of core-reduced", "MCS 7")[:2] == pytest.approx([0, 0], abs=0.06)
    chase, rearranged = found.plots[0].panels[3].curves
    assert chase.y[0] < rearranged.y[0]
    assert chase.y[1] == rearranged.y[1] == pytest.approx(240)  # 800 bits in 3.33 ms


def test_joint(monkeypatch):
    keep(monkeypatch, joint, "PUBLISHED", 0.331, 0.75)
    monkeypatch.setattr(joint, "FIRST_STAGE", [(0.75, 0.331)])
    found = joint.run(Lab(effort=0.15))
    assert values(found, "gain", "rate 0.331, chase") == pytest.approx([1.2, 2.0, 2.7], abs=0.35)
    assert values(found, "gain", "rate 0.750, chase") == pytest.approx([-1.6, -0.7, -0.4], abs=0.35)
    best = table(found, "best scheme")
    assert best["rate 0.331, 0% punctured", "best"] == "chase"
    assert best["rate 0.750, 56% punctured", "best"] == "full-ir"
    # With nothing left to puncture, IR has no new bits to offer.
    assert best["rate 0.750, 0% punctured", "best"] == "chase"
    assert "what the puncturing rate predicts in 1 of 1" in found.answers[1].answer


def test_mimo(monkeypatch):
    keep(monkeypatch, mimo, "FORMATS", "QPSK 756", "16QAM 1524")
    monkeypatch.setattr(mimo, "MANY", (4, 8))
    found = mimo.run(Lab(effort=0.2))
    assert values(found, "gain", "QPSK 756") == [0, 0, 0]  # Both tables send 0 2 4 6.
    second, *later = values(found, "gain", "16QAM 1524")
    assert second == 0
    assert all(0 < each < 0.8 for each in later)
    assert verdicts(found) == ["confirmed", "confirmed"]
    assert "of 2 cases" in found.answers[0].answer


def test_tdd(monkeypatch):
    keep(monkeypatch, tdd, "CASES", "QPSK 166", "16QAM 344")
    found = tdd.run(Lab(effort=0.1))
    gains = table(found, "gain of one retransmission")
    # At a rate near 1, new parity is worth far more than a repeat.
    assert all(gains["QPSK 166, PA3", f"Xrv {xrv}"].low > 0 for xrv in (1, 3, 5, 7))
    assert gains["16QAM 344, PA3", "Xrv 1"].value > gains["16QAM 344, PA3", "Xrv 7"].value
    sequences = table(found, "gain of the table")
    assert [sequences[case, "table"] for case in tdd.CASES] == ["0 1 2 7", "0 3 2 6"]
    assert len(found.claims) == 7
    assert "contradicted" not in verdicts(found)[:2]


def test_cfn(monkeypatch):
    monkeypatch.setattr(cfn, "LEVELS", (8,))
    monkeypatch.setattr(cfn, "LOSSES", (0.3,))
    monkeypatch.setattr(cfn, "RATES", (0.4, 0.75))
    monkeypatch.setattr(cfn, "HANDOVER_FRAMES", 512)
    found = cfn.run(Lab(effort=0.7))
    assert verdicts(found) == ["confirmed"] * 7
    # A block that begins with s = 0 takes two attempts, and so does the next.
    assert values(found, "throughput") == pytest.approx([1, 1, 0.5], abs=0.02)
    assert values(found, "first transmissions decoded", "rate 0.75") == [100, 0, 0, 0, 0]


def test_cfn_notices_another_table(monkeypatch):
    monkeypatch.setitem(cfn.PUBLISHED, "cfn-b", (0, 3, 4, 7, 6, 5, 1, 2))
    assert cfn._table_claims()[0].verdict == "contradicted"


def test_sizing(monkeypatch):
    keep(monkeypatch, sizing, "XRVS", "BPSK", "64QAM")
    short = {"N_DATA": 480, "SENT": (4,), "WIDTHS": (3, 8), "EXTREMES": [], "BUFFERS": (1, 3)}
    for name, value in (short | {"DECODER_CASES": [("BPSK", 0.33, 1)]}).items():
        monkeypatch.setattr(sizing, name, value)
    found = sizing.run(Lab())
    assert verdicts(found) == ["confirmed", "confirmed"]
    assert values(found, "loss by soft width", "64QAM 0.33, 3 bits")[0] > 0.2
    small, ample = values(found, "loss by N_IR")
    assert small > 0.2
    assert ample == 0
    assert min(values(found, "loss of max-log demapping")) > 0.1


def test_modem(monkeypatch):
    keep(monkeypatch, modem, "RATES", "1/3", "0.9")
    cases = [(1024, "64QAM", "1/3", 1), (1024, "QPSK", "0.9", 4)]
    for name, value in ("FRAMES", {1024: 640}), ("PEAKS", ()), ("RECEIVER_CASES", cases):
        monkeypatch.setattr(modem, name, value)
    keep(monkeypatch, modem, "TARGETS", "FER 10 %")
    found = modem.run(Lab())
    assert verdicts(found) == ["confirmed", "not resolved", "confirmed"]
    assert values(found, "loss of the receiver")[0] > 0

    monkeypatch.setitem(modem._VARIANTS, "modem", {"decoder": "modem", "iterations": 2})
    assert verdicts(modem.run(Lab(effort=0.1)))[0] == "contradicted"


def fixed_point_loss(modulation, rate, attempts, **widths):
    fmt, xrvs = at_rate(rate, modulation, 240), sizing.XRVS[modulation][:attempts]
    links = {"float": Link(fmt, xrvs), "fixed": Link(fmt, xrvs, fixed_point=FixedPoint(**widths))}
    found = Lab().search(links, 128, whole_curve=True)
    return mean_shift(found["float"], found["fixed"])


@pytest.mark.parametrize("modulation", sizing.XRVS)
def test_the_default_width_keeps_the_budget_and_three_bits_break_it(modulation):
    for rate, attempts in (1 / 3, 1), (0.9, 1), (1 / 3, 4):
        assert fixed_point_loss(modulation, rate, attempts).high < 0.2
    assert fixed_point_loss(modulation, 1 / 3, 1, soft_width=3).low > 0.2


def test_hsets(monkeypatch):
    monkeypatch.setattr(hsets, "LEAST_KBIT_S", {"PB3": {(10, -6): 181, (0, -3): 534}})
    monkeypatch.setattr(hsets, "CORE_ATTEMPTS", {"rake": [3], "lmmse": []})
    keep(monkeypatch, hsets, "DETECTION", "test 1")
    found = hsets.run(Lab(effort=0.1))
    rake, lmmse, weak_rake, weak_lmmse = table(found, "throughput").values()
    assert 181 < rake.low < rake.high < lmmse.low < 534
    (missed,) = table(found, "missed HS-SCCH words").values()
    assert 0 < missed.low < missed.high < 5
    gains = table(found, "gain of CoRe")
    assert gains["PB3, rake", "3 sent"].value == pytest.approx(
        gains["AWGN", "3 sent"].value, abs=0.5
    )
    # No link reaches the peak that stands in for the second floor.
    assert "1 for, 1 against" in found.claims[0].evidence
    assert f"Weakest: {weak_lmmse.value - weak_rake.value:+.2f} " in found.claims[2].evidence
    assert verdicts(found)[1::2] == ["confirmed", "confirmed"]

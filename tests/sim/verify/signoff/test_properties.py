"""A seeded sample of the entities' property, and that it can fail."""

import pytest

from harq_golden import HarqReceiver
from harq_golden.signalling import control
from harq_sim.verify.signoff.properties import counterexample


def test_a_sample(tmp_path):
    assert counterexample(200, 1, tmp_path) is None


@pytest.mark.parametrize(
    ("owner", "attribute", "fault", "symptom"),
    [
        (control, "continues", lambda *_: True, "no flush for a new block"),
        (HarqReceiver, "read", lambda *_: 0, "a wrong buffer"),
    ],
)
def test_a_planted_fault_is_found(owner, attribute, fault, symptom, tmp_path, monkeypatch):
    monkeypatch.setattr(owner, attribute, fault)
    assert symptom in counterexample(200, 1, tmp_path)

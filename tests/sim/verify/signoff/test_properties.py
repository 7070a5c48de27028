"""A seeded sample of each property, and that each can fail."""

import pytest

from harq_golden import HarqReceiver
from harq_golden.signalling import control
from harq_sim.backends.board import frames
from harq_sim.verify.signoff.properties import PROPERTIES, counterexample, readers


@pytest.mark.parametrize("name", [name for name in PROPERTIES if name != "board line"])
def test_a_sample(name, tmp_path):
    assert counterexample(name, 1, 0.1, tmp_path) is None


def test_a_sample_on_the_board(verilator, tmp_path):
    assert counterexample("board line", 1, 0.1, tmp_path) is None


@pytest.mark.parametrize("name", readers.READERS)
def test_the_files_are_sound_before_they_are_damaged(name, tmp_path):
    read, samples = readers.READERS[name]
    with readers.on_any_bytes(name, tmp_path):
        for file, content in samples.items():
            (tmp_path / file).write_bytes(content)
            assert read(tmp_path / file) is not None


@pytest.mark.parametrize(
    ("name", "owner", "attribute", "fault", "symptom"),
    [
        ("entities", control, "continues", lambda *_: True, "no flush for a new block"),
        ("entities", HarqReceiver, "read", lambda *_: 0, "a wrong buffer"),
        ("board frames", frames, "_check", lambda content: b"1234", "a damaged frame"),
    ],
)
def test_a_planted_fault_is_found(name, owner, attribute, fault, symptom, tmp_path, monkeypatch):
    monkeypatch.setattr(owner, attribute, fault)
    assert symptom in counterexample(name, 1, 0.1, tmp_path)


def test_a_reader_that_crashes_is_found(tmp_path, monkeypatch):
    monkeypatch.setitem(readers.READERS, "bits", (lambda path: path.read_text(), {"a": b"01"}))
    assert "UnicodeDecodeError" in counterexample("reader bits", 1, 0.2, tmp_path)

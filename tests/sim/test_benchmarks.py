"""That the benchmark measures what it says. No speed is asserted."""

import json

import pytest

from harq_sim.benchmarks import decoding
from harq_sim.benchmarks.speed import race


def test_a_ratio_is_taken_within_each_round():
    ours, theirs = iter([999, 10, 40, 90]), iter([999, 1, 2, 30])
    speed = race("a", "Hz", ours.__next__, "b", theirs.__next__, 3)
    assert (speed.ours, speed.theirs, speed.ratio, speed.ratio_range) == (40, 2, 10, (3, 20))


def test_both_decoders_decode_the_same_frames(harq, monkeypatch, needs):
    monkeypatch.setattr(decoding, "_OUR_BITS", 2**19)
    monkeypatch.setattr(decoding, "_THEIR_BITS", 2**13)
    done = harq("bench decoder link --rounds 1 --json")
    needs("libitpp-dev" not in done.err, done.err)
    speeds = json.loads(done.out)["speeds"]
    assert [each["ratio"] for each in speeds] == [
        pytest.approx(each["ours"] / each["theirs"]) for each in speeds
    ]
    assert len(speeds) == 6
    assert min(speeds[-1]["shares"].values()) > 0


def test_a_missing_peer_is_named(harq, monkeypatch):
    monkeypatch.setenv("CXX", "no-such-compiler")
    done = harq("bench decoder")
    assert (done.code, "libitpp-dev" in done.err) == (2, True)

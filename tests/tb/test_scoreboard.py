"""The scoreboard and the coverage model on hand-made traces."""

from dataclasses import replace

import numpy as np
import pytest

from harq_golden import Format
from harq_rtl import Parameters, Status, descriptor
from harq_tb import cores
from harq_tb.beats import Count
from harq_tb.coverage import Bin, sample
from harq_tb.scoreboard import Mismatch, check
from harq_tb.transactions import Lanes, Trace

INTERLEAVER = replace(
    cores.INTERLEAVER,
    clocks=Count(n_data=2, plus=4),
    latency=Count(plus=8),
    parameters=Parameters(cause=True),
)
# The generic link is not interleaved, so the right output is the input.
FMT = Format(1, "qpsk", 8, channel="generic")
BITS = np.array([0, 1, 1, 0, 1, 0, 0, 0])


def trace(**changes):
    right = {
        "descriptors": [descriptor(FMT, 0)] * 2,
        "inputs": [BITS] * 2,
        "statuses": [Status.OK] * 2,
        "reports": [0] * 2,
        "outputs": [BITS] * 2,
        "latency": 8,
        "output_ends": [100, 120],
    }
    return Trace(**right | changes)


def test_a_right_trace_hits_its_bins_and_no_others():
    assert sample(check(INTERLEAVER, trace(), timed=True)) == {
        Bin("links", "interleaver", "generic qpsk"),
        Bin("statuses", "interleaver", "OK"),
    }


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"outputs": [BITS, BITS ^ (np.arange(8) > 5)]},
            r"stage interleaved, command 1 \(generic qpsk.*Xrv 0\): "
            "first wrong position 6: RTL 1, golden 0; 2 of 8 differ",
        ),
        ({"outputs": [BITS, BITS[:-1]]}, "gave 7 values, expected 8"),
        ({"outputs": [BITS]}, "gave no block"),
        ({"outputs": [BITS] * 3}, "nothing asked for"),
        ({"statuses": [Status.OK, Status.LONG]}, "status is LONG, expected OK"),
        ({"statuses": [Status.OK]}, "status is none"),
        ({"statuses": [Status.OK] * 3}, "nothing asked for"),
        ({"reports": [0, 5]}, "the RTL decides {'cause': 5}"),
        ({"inputs": [BITS]}, "did not take its block"),
        ({"fault": "the RTL hangs"}, "hangs"),
        ({"output_ends": [100, 121]}, "took 21 clocks, at most 20"),
        ({"latency": 9}, "latency: .* took 9 clocks, at most 8"),
    ],
)
def test_every_difference_is_named(changes, message):
    wrong = trace(**changes)
    with pytest.raises(Mismatch, match=message) as raised:
        check(INTERLEAVER, wrong, timed=True)
    assert raised.value.trace is wrong


def test_lanes_are_twos_complement_with_the_first_lowest():
    assert Lanes(2, 6).pack([-3, 1]).tolist() == [0x3D | 1 << 6]
    assert Lanes(2, 6).unpack([0x3D | 1 << 6]).tolist() == [-3, 1]
    assert Lanes(3, 1, signed=False).unpack([0b011]).tolist() == [1, 1, 0]

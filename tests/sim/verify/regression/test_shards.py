"""Shards, and the plan of the whole format space."""

import json
from itertools import product

import pytest

from harq_golden.formats.block_sizes import BLOCK_SIZES
from harq_sim import regress
from harq_sim.verify.regression.selection import Scope
from harq_tb.plan.whole_space import legal_codes


@pytest.mark.parametrize(("whole_space", "count"), [(False, 1), (False, 5), (True, 7)])
def test_the_shards_are_the_whole_once(whole_space, count):
    whole = Scope(whole_space=whole_space).plan()
    shares = [Scope((), None, whole_space, (n + 1, count)).plan() for n in range(count)]
    assert sorted(name for each in shares for name in each.cases) == sorted(whole.cases)
    assert sorted(each for share in shares for each in share.bins) == sorted(whole.bins)
    assert all(each.cases for each in shares)


def test_the_whole_space_has_a_bin_for_each_size_modulation_and_xrv():
    bins = Scope(whole_space=True).plan().bins
    assert len({each for each in bins if each.group == "whole space"}) == 254 * 3 * 8 * 2


def test_code_counts_follow_the_table_of_sizes():
    # k = 1 can be signalled only on one code of QPSK, k = 40 on two, and k = 254 on 15 of 16QAM.
    sizes = BLOCK_SIZES[0], BLOCK_SIZES[39], BLOCK_SIZES[253]
    assert [legal_codes(size, each) for size, each in product(sizes, ("qpsk", "16qam"))] == [
        *([1], [1]),
        *([1, 2], [1]),
        *([15], [15]),
    ]


def test_a_sample_of_the_whole_space(verilator, harq, tmp_path):
    done = harq("regress --whole-space --shard 30/70 --seed 5 --workers 1 --json --out", tmp_path)
    result = json.loads(done.out)
    assert (done.code, result["failures"]) == (0, [])
    assert result["bins_hit"] == result["bins_total"] >= 6 * 24


def test_a_sample_of_the_odd_and_the_long_cases(verilator, tmp_path):
    subjects = ("odd.3", "long.samples", "long.fits", "long.twins")
    names = [*(f"receiver.{each}" for each in subjects), "transmitter.long.ratios"]
    report = regress("verilator", whole_space=True, cases=names, seed=5, workers=1, out=tmp_path)
    assert (len(report.cases), report.failures) == (len(names), [])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--shard 0/4", "from 1 to 4"),
        ("--shard 2", "takes I/N"),
        ("--shard 1/0", "number of shards"),
        ("--shard 1/999", "at most"),
        ("--whole-space --scheme core", "only one of"),
    ],
)
def test_refusals(harq, options, cause):
    done = harq("regress", options)
    assert (done.code, cause in done.err) == (2, True)

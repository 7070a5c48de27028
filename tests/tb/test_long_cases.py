"""The long cases have no bins, so these tests show that they do what they are for."""

import re
from collections import Counter
from fractions import Fraction

import pytest

from harq_rtl import Status
from harq_tb.cores import DESIGNS
from harq_tb.plan import cases_of

CASES = {case.name: case for case in cases_of(DESIGNS.values()) if case.long}


def answers(name):
    case = CASES[name]
    return list(map(case.design.predictor().answer, case.commands(case.rng(2))))


def formats(name):
    return [each.sent.fmt for each in answers(name) if each.block is not None]


@pytest.mark.parametrize(
    "name",
    [
        name
        for name in CASES
        if name.startswith(("receiver.l", "cont")) and not re.search("modem|rate", name)
    ],
)
def test_the_model_refuses_only_what_is_meant_to_be_refused(name):
    statuses = Counter(each.status for each in answers(name))
    # One block too large for each partition, or at most the read that follows a reset.
    refused = [40] if name.endswith("fits") else [0, 1]
    assert statuses[Status.ILLEGAL] in refused
    if name.endswith("hazards"):
        assert (statuses.pop(Status.SHORT), statuses.pop(Status.LONG)) == (1, 1)
    assert statuses[Status.OK] == statuses.total() - statuses[Status.ILLEGAL] > 20


def test_every_number_of_code_blocks_is_met_from_both_sides():
    blocks = [fmt.code_blocks for fmt in formats("rate_matcher.long.segments")]
    assert blocks == [n + beyond for n in range(1, 9) for beyond in (0, 1)]


def test_twins_differ_in_each_single_bit_of_size_and_parity():
    held = formats("soft_buffer.long.twins")
    words = [fmt.tb_size | fmt.n_buffer - fmt.n_sys << 16 for fmt in held]
    changes = [a ^ b for a, b in zip(words[::2], words[1::2], strict=True)]
    assert changes[: 16 + 17] == [1 << bit for bit in range(16 + 17)]
    rest = zip(held[66:94:2], held[67:94:2], strict=True)
    changes = [(a.tb_size ^ b.tb_size, a.n_buffer - b.n_buffer) for a, b in rest]
    assert changes == [(1 << bit, 0) for bit in range(1, 15)]


def test_the_systematic_share_is_whole_and_then_just_short_of_whole():
    repeated = formats("rate_matcher.long.quotients")
    assert all(fmt.repeats for fmt in repeated)
    shares = [
        Fraction(fmt.n_sys * fmt.n_data, fmt.n_sys + 2 * fmt.stream_lengths[1]) for fmt in repeated
    ]
    assert all(share.denominator == 1 for share in shares[::2])
    assert all(share % 1 == 1 - Fraction(1, share.denominator) for share in shares[1::2])
    assert max(share % 1 for share in shares) > 0.99

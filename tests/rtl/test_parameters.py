from dataclasses import replace

import pytest

from harq_golden import SCHEMES, Channel, FixedPoint, HarqError
from harq_rtl import Parameters


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"channels": ()}, "at least one channel"),
        ({"channels": ("lte",)}, "unknown channel"),
        ({"max_tb_size": 42193}, "block size"),
        ({"capacity": 2**20}, "capacity"),
        ({"capacity": 0}, "capacity"),
        ({"processes": 9}, "processes"),
        ({"processes": 0}, "processes"),
        ({"schemes": []}, "number of schemes"),
        ({"schemes": ["hybrid"]}, "unknown scheme"),
        ({"fixed_point": 8}, "FixedPoint"),
    ],
)
def test_illegal_parameters_stop_the_build(options, cause):
    with pytest.raises(HarqError, match=cause):
        Parameters(**options)


def test_channels_may_be_named_in_any_order_or_alone():
    assert Parameters(channels=["TDD", "hs-dsch"]).channels == (Channel.HSDSCH, Channel.TDD)
    assert Parameters(channels="tdd").channels == (Channel.TDD,)


def test_the_repr_is_short_and_builds_the_same_again():
    usual = Parameters()
    assert len(repr(usual)) < 500
    assert eval(repr(usual), {"Parameters": Parameters, "FixedPoint": FixedPoint}) == usual


def test_the_repr_tells_a_changed_scheme_from_the_built_in_one():
    mine = replace(SCHEMES["chase"], indicator_bits=2)
    assert repr(mine) in repr(Parameters(schemes=[mine]))

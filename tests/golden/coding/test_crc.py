import numpy as np
import pytest

from golden.cases import random_bits
from harq_golden import stages
from literal import coding


def test_a_single_one_gives_the_generator_lowest_power_first():
    # D^24 mod g = D^23 + D^6 + D^5 + D + 1
    assert np.flatnonzero(stages.attach_crc([1])[1:]).tolist() == [0, 1, 5, 6, 23]


@pytest.mark.parametrize("size", [1, 23, 24, 25, 42192])
def test_long_division(size):
    payload = random_bits(size, seed=size)
    assert stages.attach_crc(payload).tolist() == coding.attach_crc(payload.tolist())


def test_any_one_wrong_bit_fails():
    block = np.array(coding.attach_crc(random_bits(100).tolist()))
    assert stages.check_crc(block)
    assert not stages.check_crc(block ^ np.eye(124, dtype=int)).any()

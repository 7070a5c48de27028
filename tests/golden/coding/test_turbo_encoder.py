import hashlib

import pytest

from golden.cases import random_bits
from harq_golden import stages
from literal import coding

# What IT++ and the Coded Modulation Library both give.
INTERLEAVER_SHA256 = "b0b0e3655d044278887c38c6da6c0de098d10d9631a924c752a3880f86c2504f"


def test_the_interleaver_of_every_size():
    text, numerals = hashlib.sha256(), [str(n) for n in range(5114)]
    for k in range(40, 5115):
        line = " ".join([numerals[index] for index in stages.turbo_interleaver(k).tolist()])
        text.update(f"{line}\n".encode())
    assert text.hexdigest() == INTERLEAVER_SHA256


def test_a_caller_cannot_spoil_the_cached_interleaver():
    with pytest.raises(ValueError, match="read-only"):
        stages.turbo_interleaver(40)[0] = 0


# The encoder works in periods of 7 bits. The other sizes are the interleaver's edges.
@pytest.mark.parametrize(
    "k",
    [*range(40, 47), 159, 160, 200, 201, 480, 481, 530, 531, 2280, 2281, 2481, 3161, 3210, 5114],
)
def test_against_shift_registers(k):
    block = random_bits(k, seed=k)
    assert stages.turbo_encode(block).tolist() == coding.turbo_encode(block.tolist())

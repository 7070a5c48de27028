"""The channelisation codes of TS 25.213 §4.3.1, which FDD and TDD share."""

from collections.abc import Iterable

from scipy.linalg import hadamard

from harq_golden.arrays import Integers


def ovsf(factor: int, numbers: Iterable[int]) -> Integers:
    """(chips, codes) signs. C(SF, k) is the Hadamard matrix's column k, with k's bits reversed."""
    bits = factor.bit_length() - 1
    return hadamard(factor)[:, [int(f"{number:0{bits}b}"[::-1], 2) for number in numbers]]

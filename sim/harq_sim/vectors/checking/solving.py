"""The code block behind some of its coded bits. They are exact, so algebra does for a decoder."""

from collections.abc import Iterator

import numpy as np

from harq_golden import stages
from harq_golden.arrays import Bits


def solved(known: np.typing.NDArray[np.bool_], bits: Bits) -> tuple[Bits, int] | None:
    """The code block that gives the `known` ones of (K, 3) `bits`, and how many bits stay open.

    None if there is no such block. An open bit is 0, and the earliest bits are the ones left open.
    """
    # A sum of input bits is a whole number, with the constant term as its lowest bit.
    inputs = [int(bits[n, 0]) if known[n, 0] else 2 << n for n in range(len(bits))]
    orders = range(len(bits)), stages.turbo_interleaver(len(bits)).tolist()
    open_bits, pivots = int((~known[:, 0]).sum()), dict[int, int]()
    for stream, order in enumerate(orders, 1):
        parities = _parities(inputs[n] for n in order)
        for row, is_known, bit in zip(parities, known[:, stream], bits[:, stream], strict=True):
            if not is_known or len(pivots) == open_bits:
                continue
            row ^= int(bit)
            while (pivot := pivots.get(row.bit_length())) is not None:
                row ^= pivot
            if row == 1:
                return None
            if row:
                pivots[row.bit_length()] = row

    solution = 1
    for length in sorted(pivots):
        solution |= (pivots[length] & solution).bit_count() % 2 << length - 1
    block = np.array([(each & solution).bit_count() % 2 for each in inputs], np.uint8)
    coded = stages.turbo_encode(block)[: bits.size].reshape(bits.shape)
    return (block, open_bits - len(pivots)) if (coded == bits)[known].all() else None


def _parities(inputs: Iterator[int]) -> Iterator[int]:
    d1 = d2 = d3 = 0
    for each in inputs:
        fed = each ^ d2 ^ d3
        yield fed ^ d1 ^ d3
        d1, d2, d3 = fed, d1, d2

"""The limits that several commands share."""

from numbers import Real

from harq_golden import HarqError
from harq_golden.errors import whole_number

MAX_ESN0 = 100


def check_esn0(esn0: float) -> float:
    if not (isinstance(esn0, Real) and abs(esn0) <= MAX_ESN0):
        raise HarqError(f"Es/N0 must be from -{MAX_ESN0} to {MAX_ESN0} dB, not {esn0!r}")
    return float(esn0)


def check_seed(seed: int) -> int:
    return whole_number("the seed", seed, 0, 2**63 - 1)

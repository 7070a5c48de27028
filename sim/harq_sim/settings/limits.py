"""The limits that several commands share."""

import resource
from numbers import Real

from harq_golden import HarqError
from harq_golden.errors import whole_number

MAX_ESN0 = 100
MAX_FRAMES = 10**12
MAX_COMPARED = 20
_LEAST_ADDRESS_KIB = 800_000


def check_esn0(esn0: float) -> float:
    if not (isinstance(esn0, Real) and abs(esn0) <= MAX_ESN0):
        raise HarqError(f"Es/N0 must be from -{MAX_ESN0} to {MAX_ESN0} dB, not {esn0!r}")
    return float(esn0)


def check_seed(seed: int) -> int:
    return whole_number("the seed", seed, 0, 2**63 - 1)


def check_memory() -> None:
    """Before numba and scipy load, which abort or hang if they cannot map their memory."""
    for flag, kind in ("-v", resource.RLIMIT_AS), ("-d", resource.RLIMIT_DATA):
        limit, _ = resource.getrlimit(kind)
        if limit != resource.RLIM_INFINITY and limit < _LEAST_ADDRESS_KIB * 1024:
            raise HarqError(
                f"memory ran out: `ulimit {flag}` is {limit // 1024},"
                f" and a simulation needs {_LEAST_ADDRESS_KIB} or more"
            )

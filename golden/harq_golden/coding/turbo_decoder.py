"""The turbo decoder: two BCJR passes that exchange extrinsic information."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Reals, Soft, as_soft, grouped
from ..errors import HarqError, whole_number
from ..formats.format import TAIL_TRIPLES
from ..formats.names import Named
from ..signs import as_llrs, one_sided
from .trellis import LABEL, LABEL_INTO, NEXT, PARITY, PREVIOUS, STATES
from .turbo_encoder import MEMORY, turbo_encode
from .turbo_interleaver import turbo_interleaver

MAX_ITERATIONS = 100
MAX_LLR = 1e9
"""Larger LLRs are clipped: beside them, a path metric would round ordinary ones away."""

_IMPOSSIBLE = -(2**61)


class Algorithm(Named):
    """How likelihoods are summed: by the largest alone, or exactly."""

    MAX_LOG = "max-log"
    EXACT = "exact"

    @property
    def sum(self) -> np.ufunc:
        return np.maximum if self is Algorithm.MAX_LOG else np.logaddexp


def turbo_decode(
    llrs: ArrayLike,
    *,
    iterations: int = 8,
    algorithm: Algorithm | str = Algorithm.MAX_LOG,
    extrinsic_scale: float = 1.0,
) -> Reals:
    """(..., 3K + 12) LLRs to (..., K) a-posteriori LLRs, by max-log-MAP or, if exact, log-MAP."""
    soft = as_llrs(llrs, "coded soft values")
    # A punctured block of zeros can have LLRs of only 0 and 1 too, but they are no codeword.
    for block in one_sided(soft):
        high = block > block.min()
        if _is_codeword(high) or _is_codeword(~high):
            raise HarqError("the coded soft values are bits, not LLRs; write 1 - 2.0 * bits")
    return deque(turbo_iterations(soft, iterations, algorithm, extrinsic_scale), maxlen=1).pop()


def turbo_iterations(
    llrs: ArrayLike, iterations: int, algorithm: Algorithm | str, extrinsic_scale: float
) -> Iterator[Reals]:
    """The a-posteriori LLRs after each iteration, so that a caller can stop early."""
    check_settings(iterations, extrinsic_scale)
    soft = np.clip(as_soft(llrs, "coded soft values"), -MAX_LLR, MAX_LLR)
    one_pass = partial(bcjr_pass, add=Algorithm(algorithm).sum)
    return exchange(soft, iterations, one_pass, lambda llrs: extrinsic_scale * llrs)


def check_settings(iterations: int, extrinsic_scale: float) -> None:
    whole_number("the number of iterations", iterations, 1, MAX_ITERATIONS)
    if not 0 < extrinsic_scale <= 1:
        raise HarqError(f"the extrinsic scale must be above 0 and at most 1, not {extrinsic_scale}")


def exchange(
    soft: Soft,
    iterations: int,
    one_pass: Callable[[Soft, Soft, Soft], Soft],
    scaled: Callable[[Soft], Soft],
) -> Iterator[Soft]:
    """The iterations, in the type of `soft`. Each pass hands on its extrinsic LLRs, `scaled`."""
    k = grouped(soft, 3, "coded soft values").shape[-2] - TAIL_TRIPLES
    order = turbo_interleaver(k)

    # Time runs down the first axis, and the batch along the last.
    by_time = soft.reshape(-1, soft.shape[-1]).T
    x, z1, z2 = (by_time[stream : 3 * k : 3] for stream in range(3))
    tail1, tail2 = np.split(by_time[3 * k :], 2)
    prior = np.zeros_like(x)
    for _ in range(iterations):
        known = x + prior
        known = (x + scaled(one_pass(known, z1, tail1)))[order]
        extrinsic = one_pass(known, z2, tail2)
        prior[order] = scaled(extrinsic)
        posterior = np.empty_like(x)
        posterior[order] = known + extrinsic
        yield posterior.T.reshape(*soft.shape[:-1], k)


def _is_codeword(bits: Soft) -> bool:
    systematic = grouped(bits, 3, "coded soft values")[:-TAIL_TRIPLES, 0]
    return np.array_equal(turbo_encode(systematic), bits)


def bcjr_pass(systematic: Soft, parity: Soft, tail: Soft, add: np.ufunc = np.maximum) -> Soft:
    """The extrinsic LLRs of a terminated trellis: (K, batch) to (K, batch)."""
    k, batch = systematic.shape
    x = np.concatenate([systematic, tail[0::2]])
    z = np.concatenate([parity, tail[1::2]])
    gamma = np.stack([x + z, x, z, np.zeros_like(x)], axis=1)
    at_rest = np.full((STATES, batch), _IMPOSSIBLE, x.dtype)
    at_rest[0] = 0

    alpha = np.empty((k, STATES, batch), x.dtype)
    beta = np.empty((k + MEMORY, STATES, batch), x.dtype)
    alpha[0] = beta[-1] = at_rest
    for t in range(k - 1):
        paths = alpha[t][PREVIOUS] + gamma[t][LABEL_INTO]
        best = add(paths[0], paths[1])
        np.subtract(best, best[0], out=alpha[t + 1])
    for t in range(k + MEMORY - 1, 0, -1):
        paths = beta[t][NEXT] + gamma[t][LABEL]
        best = add(paths[0], paths[1])
        np.subtract(best, best[0], out=beta[t - 1])

    def likelihood(bit: int) -> Soft:
        zeros = 1 - PARITY[bit]
        return add.reduce(alpha + beta[:k, NEXT[bit]] + zeros[:, None] * parity[:, None], axis=1)

    return likelihood(0) - likelihood(1)

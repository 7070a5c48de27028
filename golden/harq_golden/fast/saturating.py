"""Max-log-MAP with 8-bit path metrics, in plain numpy."""

import numpy as np

from ..arrays import Integers
from ..coding.trellis import LABEL, LABEL_INTO, NEXT, PARITY, PREVIOUS, STATES

HIGHEST_COST = 255
NORMALISE_EVERY = 8


def saturating_pass(known: Integers, parity: Integers, tail: Integers) -> Integers:
    """As `bcjr_pass`. A path costs the LLRs that it contradicts."""
    x, z, k = np.concatenate([known, tail[0::2]]), np.concatenate([parity, tail[1::2]]), len(known)
    if_x, if_z = (np.stack([-llrs, llrs], axis=1).clip(min=0) for llrs in (x, z))
    gamma = if_x[:, [0, 0, 1, 1]] + if_z[:, [0, 1, 0, 1]]

    def survivors(paths: Integers, t: int) -> Integers:
        costs: Integers = np.minimum(paths.min(axis=0), HIGHEST_COST)
        return costs if t % NORMALISE_EVERY else costs - costs.min(axis=0)

    alpha, beta = np.full((2, len(x) + 1, STATES, *x.shape[1:]), HIGHEST_COST, np.int16)
    alpha[0, 0] = beta[-1, 0] = 0
    for t in range(k):
        alpha[t + 1] = survivors(alpha[t][PREVIOUS] + gamma[t][LABEL_INTO], t + 1)
    for t in reversed(range(len(x))):
        beta[t] = survivors(beta[t + 1][NEXT] + gamma[t][LABEL], t)

    def cost(bit: int) -> Integers:
        paths = alpha[:k] + if_z[:k, PARITY[bit]] + beta[1 : k + 1, NEXT[bit]]
        total: Integers = paths.min(axis=1)
        # As in `bcjr`, the second step of a pair has both shares of x, which then cancel.
        total[1::2] += abs(known[1::2])
        return np.minimum(total, HIGHEST_COST)

    return cost(1) - cost(0)

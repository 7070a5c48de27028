"""Proving that a buffer was not flushed, without knowing what it held."""

from math import log2

import numpy as np

from harq_golden import Format, decode, encode, stages
from harq_golden.arrays import Soft

from .search import EVIDENCE, Mistake


def stale(found: Soft, right: Soft, fed: Soft, fmt: Format, tolerance: float) -> Mistake | None:
    """The arrays are in stored order. Any error could be called stale data, so ask for proof."""
    rest = np.where(abs(found - right) > tolerance, found - right, 0).astype(np.float64)
    if np.count_nonzero(rest) < EVIDENCE:
        return None
    if _only_where_unfed(rest, fed):
        return Mistake(
            "stale",
            "only positions that no given transmission feeds are wrong: the buffer was not"
            " flushed, or it took a transmission that is not given",
        )
    if _is_another_block(rest, right.astype(np.float64), fmt):
        return Mistake(
            "stale",
            "the buffer was not flushed: less the given transmissions, it decodes as another"
            " block with a valid CRC",
        )
    return None


def _only_where_unfed(rest: Soft, fed: Soft) -> bool:
    if rest[fed].any() or not rest.min() < 0 < rest.max():
        return False
    # Where few positions are fed, errors at random would miss them too.
    return int(np.count_nonzero(rest)) * -log2(1 - fed.mean()) >= EVIDENCE


def _is_another_block(rest: Soft, right: Soft, fmt: Format) -> bool:
    # The dump must clearly hold the right values once: a slope of -1 is another block alone.
    energy = right @ right
    if not (abs(rest @ right) < 0.6 * energy and rest**2 @ right**2 < (0.1 * energy) ** 2):
        return False
    old = decode(stages.first_rate_dematch(rest, fmt), fmt, iterations=4, signed=True)
    if not old.crc_ok:
        return False
    # More of the same block decodes too, but then its bits go with the right values.
    signs = 1.0 - 2.0 * stages.first_rate_match(encode(old.payload, fmt, 0, "coded"), fmt)
    return bool(abs(signs @ right) < 4 * energy**0.5 < 0.5 * abs(right).sum())

"""Max-log-MAP in integers: the readable definition of what the compiled decoder decides."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Integers, as_soft, grouped
from ..coding.turbo_decoder import check_settings, exchange
from ..formats.format import Format
from ..receiver import Decoded, decide

STEPS_PER_LLR = 8
INPUT_LIMIT = 255
EXTRINSIC_LIMIT = 1023
SCALE_BITS = 14
"""The extrinsic scale is rounded to this many binary places."""


def decode_integer(
    coded_llrs: ArrayLike,
    fmt: Format,
    *,
    iterations: int = 8,
    extrinsic_scale: float = 1.0,
    early_stop: bool = True,
) -> Decoded:
    """As `decode`, on LLRs that are first rounded to eighths and held within ±31.875."""
    check_settings(iterations, extrinsic_scale)
    llrs = as_soft(coded_llrs, "coded LLRs", fmt.n_tti)
    limit = INPUT_LIMIT / STEPS_PER_LLR
    soft = np.rint(np.clip(llrs, -limit, limit) * STEPS_PER_LLR).astype(np.int64)
    soft[..., : 3 * fmt.fillers : 3] = INPUT_LIMIT
    factor = scale_factor(extrinsic_scale)

    def scaled(extrinsic: Integers) -> Integers:
        product = np.clip(extrinsic, -EXTRINSIC_LIMIT, EXTRINSIC_LIMIT) * factor
        return product + 2 ** (SCALE_BITS - 1) >> SCALE_BITS

    code_blocks = grouped(soft, fmt.n_tti // fmt.code_blocks, "coded LLRs")
    return decide(exchange(code_blocks, iterations, np.maximum, scaled), fmt, early_stop)


def scale_factor(extrinsic_scale: float) -> int:
    return round(extrinsic_scale * 2**SCALE_BITS)

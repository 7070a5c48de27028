"""Code block segmentation, TS 25.212 §4.2.2.2."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bits, Soft, as_bits, as_vectors, grouped, joined
from ..formats.format import CRC_BITS, Format


def segment(block: ArrayLike, fmt: Format) -> Bits:
    """(..., tb_size + 24) to (..., C, K). Zeros fill the front of the first code block."""
    bits = as_bits(block, "bits of payload and CRC", fmt.tb_size + CRC_BITS)
    fillers = np.zeros((*bits.shape[:-1], fmt.fillers), np.uint8)
    return grouped(np.concatenate([fillers, bits], axis=-1), fmt.code_block_size, "bits")


def desegment(code_blocks: ArrayLike, fmt: Format) -> Soft:
    """(..., C, K) to (..., tb_size + 24), for bits or soft values."""
    blocks = np.atleast_2d(as_vectors(code_blocks, "values in a code block", fmt.code_block_size))
    total = fmt.code_blocks * fmt.code_block_size
    return as_vectors(joined(blocks), "values in all code blocks", total)[..., fmt.fillers :]

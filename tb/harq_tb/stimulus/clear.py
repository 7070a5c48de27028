"""Soft input whose signs, and whose sums' signs, are sure under any sound arithmetic."""

import numpy as np
from numpy.random import Generator

from harq_golden import Stage, modulate
from harq_golden.arrays import Integers
from harq_golden.transmitter import send_coded

from ..beats import SAMPLES
from ..design import Design
from ..prediction.decoding import Described

CLEAR_SLOPES = 3, 6
"""The LLR at one unit from a threshold, in multiples of what rounding may take away."""

_FAINT_SHARE = 0.3
_STRONG_LLRS, _FAINT_LLR = (3, 12), 1.5
_STEADY_UNITS = 0.15


def clear_block(rng: Generator, design: Design, sent: Described) -> Integers:
    """Random bits, on which the repeats of a position agree, with some faint values among them."""
    fmt, fixed = sent.fmt, design.sink_format
    coded = rng.integers(2, size=fmt.n_tti if sent.has_block else fmt.n_data, dtype=np.uint8)
    bits = send_coded(coded, fmt, sent.version) if sent.has_block else {Stage.CHANNEL: coded}
    if design.sink == SAMPLES:
        shape, unit = (fmt.symbols, 2), fmt.modulation.energy**-0.5
        reach = np.where(rng.random(shape) < _FAINT_SHARE, 1, _STEADY_UNITS)
        offsets = unit * reach * rng.uniform(-1, 1, shape) @ np.array([1, 1j])
        return fixed.sample(modulate(bits[Stage.CHANNEL], fmt.modulation) + offsets, fmt.modulation)
    strong = (1 - 2.0 * bits[Stage.COLLECTED]) * rng.uniform(*_STRONG_LLRS, fmt.n_data)
    faint = rng.uniform(-_FAINT_LLR, _FAINT_LLR, fmt.n_data)
    llrs = np.where(rng.random(fmt.n_data) < _FAINT_SHARE, faint, strong)
    return fixed.quantise(llrs, design.leeway.llr_scale)

"""The control channels' Viterbi decoder, compiled. It equals `control.convolutional.viterbi`."""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bits
from ..control.convolutional import STATES, UNREACHED, Wholes
from .compiling import compiled

_HALF = STATES // 2


@compiled
def viterbi_compiled(soft: Wholes, signs: Wholes, is_zero: NDArray[np.bool_]) -> Bits:
    words, steps, outputs = soft.shape
    # Every generator has its first and last tap, so a butterfly's branches gain only ±g.
    butterflies = np.ascontiguousarray(signs[:, :STATES:2])
    bits, forgotten = np.empty((words, steps), np.uint8), np.empty((steps, 2, _HALF), np.bool_)
    metrics, gains = np.empty(STATES, np.int32), np.empty(_HALF, np.int32)
    even, odd = np.empty(_HALF, np.int32), np.empty(_HALF, np.int32)
    for word in range(words):
        metrics[:] = UNREACHED
        metrics[0] = 0
        for step in range(steps):
            gains[:] = 0
            for output in range(outputs):
                value = soft[word, step, output]
                for n in range(_HALF):
                    gains[n] += value * butterflies[output, n]
            for n in range(_HALF):
                zero, one = np.int32(metrics[n] + gains[n]), np.int32(metrics[n + _HALF] - gains[n])
                even[n], forgotten[step, 0, n] = max(zero, one), one > zero
            for n in range(_HALF):
                zero, one = np.int32(metrics[n] - gains[n]), np.int32(metrics[n + _HALF] + gains[n])
                odd[n], forgotten[step, 1, n] = max(zero, one), one > zero
            if is_zero[step]:
                odd[:] = UNREACHED
            for n in range(_HALF):
                metrics[2 * n], metrics[2 * n + 1] = even[n], odd[n]
        state = 0
        for step in range(steps - 1, -1, -1):
            bits[word, step] = state & 1
            state = (state >> 1) + _HALF * int(forgotten[step, state & 1, state >> 1])
    return bits

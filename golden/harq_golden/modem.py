"""The modem's turbo decoder, which the RTL equals bit for bit. docs/modem.md defines it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Bits, Integers, Soft, grouped
from .coding.code_blocks import desegment
from .coding.crc import check_crc
from .coding.scrambling import scramble_block
from .coding.trellis import LABEL, LABEL_INTO, NEXT, PREVIOUS, STATES
from .coding.turbo_encoder import MEMORY
from .coding.turbo_interleaver import turbo_interleaver
from .constellation.fixed_point import FixedPoint
from .errors import whole_number
from .formats.format import CRC_BITS, Format
from .receiver import decode
from .signs import as_coded_llrs

WINDOW = 512
USUAL_ITERATIONS, MOST_ITERATIONS = 6, 15
EXTRINSIC_SCALE = 0.75
WIDEST_INPUT = 8
"""Wider soft values are rounded to so many bits."""
KNOWN_LIMITS = {width: 7 * 2 ** (width - 2) - 1 for width in range(3, WIDEST_INPUT + 1)}
"""Of a soft value plus its a-priori value: 3.5 times the input's range, by its width."""
SURE = {width: 2 ** (width - 2) for width in KNOWN_LIMITS}
"""A posterior from minus this to just under it is in doubt: an LLR of 8, by the input's width."""


class ModemDecoded(NamedTuple):
    """`Decoded`, with the work that it took."""

    payload: Bits
    crc_ok: NDArray[np.bool_]
    iterations: Integers
    """(...) the most that any code block of a block ran."""


def decode_modem(
    soft_values: ArrayLike,
    fmt: Format,
    *,
    fixed_point: FixedPoint | None = None,
    iterations: int = USUAL_ITERATIONS,
    early_stop: bool = True,
    signed: bool = False,
) -> ModemDecoded:
    """(..., N_TTI) soft values, as `SoftBuffer(fixed_point)` gives them, to the modem's answer.

    With `early_stop`, a code block ends after an iteration with no decision changed or in doubt.
    As in `decode`, a block with an undecided bit never passes, and `signed` has the same meaning.
    """
    soft, width = decoder_input(soft_values, fmt, fixed_point, iterations, signed)
    limit = 2 ** (width - 1) - 1
    soft = soft.clip(-limit, limit)
    soft[..., : 3 * fmt.fillers : 3] = limit
    code_blocks = grouped(soft, fmt.n_tti // fmt.code_blocks, "soft values")
    by_time = code_blocks.reshape(-1, code_blocks.shape[-1]).T
    bits, undecided, used = _iterate(by_time, width, iterations, early_stop)
    return verdict(bits.T, undecided, used, fmt, soft.shape[:-1])


def check_iterations(iterations: int) -> None:
    whole_number("the modem's number of iterations", iterations, 1, MOST_ITERATIONS)


def decoder_input(
    values: ArrayLike, fmt: Format, fixed_point: FixedPoint | None, iterations: int, signed: bool
) -> tuple[Soft, int]:
    """The checked soft values, rounded to the decoder's width but not saturated, and that width."""
    check_iterations(iterations)
    fixed = fixed_point or FixedPoint()
    soft = fixed.soft_values(as_coded_llrs(values, fmt, signed, decode))
    dropped = max(fixed.soft_width - WIDEST_INPUT, 0)
    return fixed.quantise(soft, 2.0**-dropped) if dropped else soft, fixed.soft_width - dropped


def verdict(
    bits: Bits, undecided: NDArray[np.bool_], used: Integers, fmt: Format, batch: tuple[int, ...]
) -> ModemDecoded:
    """From what became of each code block, one after another."""
    shape = *batch, fmt.code_blocks
    block = desegment(bits.reshape(*shape, fmt.code_block_size), fmt)
    block = scramble_block(block, fmt.channel)
    passed = np.asarray(check_crc(block) & ~undecided.reshape(shape).any(axis=-1))
    return ModemDecoded(block[..., :-CRC_BITS], passed, np.asarray(used.reshape(shape).max(-1)))


def _iterate(
    soft: Integers, width: int, iterations: int, early_stop: bool
) -> tuple[Bits, NDArray[np.bool_], Integers]:
    """(3K + 12, code blocks) to their decisions, whether any is a tie, and the iterations run."""
    body, tails = soft[: -4 * MEMORY], np.split(soft[-4 * MEMORY :], 2)
    systematic, parities = body[0::3], (body[1::3], body[2::3])
    (k, count), limit, sure = systematic.shape, KNOWN_LIMITS[width], SURE[width]
    orders = np.arange(k), turbo_interleaver(k)
    boundaries = np.zeros((2, -(-(k + MEMORY) // WINDOW), STATES, count), np.int64)
    known, ones = systematic.copy(), systematic < 0
    bits, undecided, used = ones.astype(np.uint8), np.zeros(count, bool), np.zeros(count, np.int64)
    running = np.ones(count, bool)
    for _ in range(iterations):
        unsettled = np.zeros(count, bool)
        for order, parity, tail, betas in zip(orders, parities, tails, boundaries, strict=True):
            x, z = np.concatenate([known[order], tail[0::2]]), np.concatenate([parity, tail[1::2]])
            posterior = _posterior(x, z, betas, penalty=limit + 1)[:k]
            extrinsic = posterior - known[order]
            scaled = np.sign(extrinsic) * ((3 * abs(extrinsic) + 2) // 4)
            known[order] = (systematic[order] + scaled).clip(-limit, limit)
            in_doubt = (-sure <= posterior) & (posterior < sure)
            unsettled |= (in_doubt | (ones[order] != (posterior < 0))).any(axis=0)
            ones[order] = posterior < 0
        bits[:, running], undecided[running] = ones[:, running], ~posterior[:, running].all(axis=0)
        used += running
        running &= unsettled | (not early_stop)
        if not running.any():
            break
    return bits, undecided, used


def _posterior(x: Integers, z: Integers, boundaries: Integers, penalty: int) -> Integers:
    """One max-log pass. A window's backward recursion starts where the next one's last ended."""
    gamma = np.stack([x + z, x, z, np.zeros_like(x)], axis=1)
    alpha = np.empty((len(x) + 1, STATES, x.shape[1]), np.int64)
    alpha[0] = boundaries[-1] = np.where(np.arange(STATES), -penalty, 0)[:, None]
    for t in range(len(x)):
        alpha[t + 1] = (alpha[t][PREVIOUS] + gamma[t][LABEL_INTO]).max(axis=0)
    likeliest = np.empty((len(x), 2, x.shape[1]), np.int64)
    for window, start in enumerate(range(0, len(x), WINDOW)):
        beta = boundaries[window]
        for t in reversed(range(start, min(start + WINDOW, len(x)))):
            paths = beta[NEXT] + gamma[t][LABEL]
            likeliest[t], beta = (alpha[t] + paths).max(axis=1), paths.max(axis=0)
        if window:
            boundaries[window - 1] = beta
    return likeliest[:, 0] - likeliest[:, 1]

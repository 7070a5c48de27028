"""Bits to symbols, TS 25.213 §5.1. A symbol's bits are i1 q1 i2 q2 i3 q3."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bits, Integers, Soft, Symbols, as_bits, as_vectors, grouped, joined
from ..coding.turbo_decoder import Algorithm
from ..errors import positive_number
from ..formats.modulation import Modulation


def modulate(bits: ArrayLike, modulation: Modulation | str) -> Symbols:
    """(..., n·bits per symbol) to (..., n) symbols with a mean energy of 1."""
    modulation = Modulation(modulation)
    return _as_symbols(symbol_levels(bits, modulation)) / np.sqrt(modulation.energy)


def demap(
    symbols: ArrayLike,
    modulation: Modulation | str,
    n0: float,
    *,
    algorithm: Algorithm | str = Algorithm.MAX_LOG,
) -> Soft:
    """(..., n) symbols in complex noise of variance `n0` to (..., n·bits per symbol) LLRs."""
    modulation = Modulation(modulation)
    levels = np.array(modulation.levels) / np.sqrt(modulation.energy)
    samples = as_axes(symbols)[..., None]
    # The term in the sample's square is common to all levels, and cancels.
    likelihoods = (2 * samples - levels) * levels / noise_variance(n0)
    return bit_metrics(likelihoods, modulation, Algorithm(algorithm).sum.reduce)


def awgn(symbols: ArrayLike, n0: float, rng: np.random.Generator) -> Symbols:
    """Add complex noise of variance `n0`, so that Es/N0 = 1 / n0."""
    sent = as_vectors(symbols, "symbols")
    noise = rng.normal(scale=np.sqrt(noise_variance(n0) / 2), size=(*sent.shape, 2))
    return sent + _as_symbols(noise)


def symbol_levels(bits: ArrayLike, modulation: Modulation) -> Integers:
    """(..., n·bits per symbol) to (..., n, 2): the level of I and of Q."""
    symbols = grouped(as_bits(bits, "bits"), modulation.bits_per_symbol, "bits")
    weights = 2 ** np.arange(modulation.bits_per_axis)[::-1]
    levels = np.zeros((*symbols.shape[:-1], 2), np.int64)
    for axis in range(modulation.axes):
        levels[..., axis] = np.take(modulation.levels, symbols[..., axis::2] @ weights)
    return levels


def bit_metrics(likelihoods: Soft, modulation: Modulation, total: Callable[..., Soft]) -> Soft:
    """(..., n, 2, levels) log-likelihoods to (..., n·bits per symbol) ratios in sending order."""
    used = likelihoods[..., : modulation.axes, :]
    ratios = [
        total(used[..., label == 0], axis=-1) - total(used[..., label == 1], axis=-1)
        for label in _labels(modulation)
    ]
    return joined(np.concatenate(ratios, axis=-1))


def as_axes(symbols: ArrayLike) -> Soft:
    """(..., n) complex symbols to (..., n, 2) real I and Q."""
    points = as_vectors(symbols, "symbols").astype(np.complex128)
    return np.stack([points.real, points.imag], axis=-1)


def noise_variance(n0: float) -> float:
    return positive_number("the noise variance", n0)


def _as_symbols(axes: Soft) -> Symbols:
    """The inverse of `as_axes`. A matrix product would wake BLAS's threads, which then spin."""
    symbols: Symbols = axes[..., 0] + 1j * axes[..., 1]
    return symbols


def _labels(modulation: Modulation) -> Bits:
    """(bits per axis, levels): the bits of each level."""
    shifts = np.arange(modulation.bits_per_axis)[::-1, None]
    return (np.arange(len(modulation.levels)) >> shifts & 1).astype(np.uint8)

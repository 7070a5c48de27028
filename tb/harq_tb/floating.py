"""Noisy transmissions, and the floating-point receiver that a design is measured against."""

from typing import NamedTuple, Self

import numpy as np
from numpy.random import Generator

from harq_golden import Decoded, Format, Modulation, Version, awgn, demap, modulate, stages
from harq_golden.arrays import Bits, Reals, Soft, Symbols
from harq_golden.constellation.symbols import as_axes
from harq_golden.mapping.combining import to_collected
from harq_golden.modem import EXTRINSIC_SCALE, USUAL_ITERATIONS


class Noisy(NamedTuple):
    """Symbols with a draw of noise, which can be added at any strength.

    `n0` has a value for each block, or several for a single block.
    """

    modulation: Modulation
    clean: Symbols
    noise: Symbols

    @classmethod
    def of(cls, bits: Bits, modulation: Modulation, rng: Generator) -> Self:
        clean = modulate(bits, modulation)
        return cls(modulation, clean, awgn(np.zeros_like(clean), 1, rng))

    def symbols(self, n0: Reals) -> Symbols:
        return self.clean + np.sqrt(n0)[..., None] * self.noise

    def llrs(self, n0: Reals) -> Reals:
        return demap(self.symbols(n0), self.modulation, 1) / n0[..., None]

    def information(self, n0: float, count: int) -> float:
        """The information density of the first `count` symbols, in bits."""
        axes, levels = self.modulation.axes, np.array(self.modulation.levels)
        received, noise = (
            as_axes(x[:count])[:, :axes] for x in (self.symbols(np.array(n0)), self.noise)
        )
        distances = (received[..., None] - levels / self.modulation.energy**0.5) ** 2 / n0
        nats = np.log(len(levels)) - noise**2 - np.logaddexp.reduce(-distances, axis=-1)
        return float(nats.sum() / np.log(2))


def as_collected(llrs: Soft, fmt: Format, version: Version) -> Soft:
    return to_collected(stages.undo_rearrangement(llrs, fmt, version), fmt)


def as_coded(collected: Soft, fmt: Format, version: Version) -> Reals:
    """What one transmission adds to the decoder's input."""
    stored = stages.soft_combine(np.zeros(fmt.n_buffer), collected, fmt, version)
    return stages.first_rate_dematch(stored, fmt)


def decode_floating(llrs: Soft, fmt: Format, iterations: int = USUAL_ITERATIONS) -> Decoded:
    """The 16-bit decoder stands in for floating-point max-log-MAP, as it does in the studies."""
    from harq_golden.fast import decode_compiled  # numba is slow to import.

    return decode_compiled(
        llrs, fmt, iterations=iterations, extrinsic_scale=EXTRINSIC_SCALE, signed=True
    )

"""The fixed-point arithmetic that the RTL matches bit for bit. docs/fixed-point.md defines it."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Integers, Soft, as_soft
from ..errors import HarqError, positive_number, whole_number
from ..formats.modulation import Modulation
from ..signs import as_llrs
from .symbols import as_axes, bit_metrics, noise_variance, symbol_levels


@dataclass(frozen=True)
class FixedPoint:
    """Two's-complement widths of an I or Q sample, and of a soft value."""

    iq_width: int = 12
    soft_width: int = 8

    WIDEST_SAMPLE: ClassVar[int] = 14
    """For the RTL and the link simulator. The arithmetic here is exact up to 16 bits."""
    GAIN_WIDTH: ClassVar[int] = 16
    WEIGHT_WIDTH: ClassVar[int] = 8
    UNIT_WEIGHT: ClassVar[int] = 64
    """The weight of a symbol that has just the Es/N0 of the gain."""

    def __post_init__(self) -> None:
        iq_width = whole_number("the I/Q width", self.iq_width, 8, self.WIDEST_SAMPLE)
        soft_width = whole_number("the soft width", self.soft_width, 3, iq_width)
        vars(self).update(iq_width=iq_width, soft_width=soft_width)

    @property
    def soft_limit(self) -> int:
        """Soft values saturate at plus and minus this."""
        return 2 ** (self.soft_width - 1) - 1

    @property
    def llr_scale(self) -> float:
        """The soft value of an LLR of 1, when the gain comes from `gain`."""
        return 2.0 ** (self.soft_width - 5)

    @property
    def gain_shift(self) -> int:
        """A gain of 2 to this power multiplies by one."""
        return min(self.iq_width - self.soft_width + 9, self.GAIN_WIDTH - 1)

    @property
    def gain_numerator(self) -> float:
        """The gain is this over N0, the modulation's `unit` and its energy."""
        return 4 * self.llr_scale * 2**self.gain_shift

    def unit(self, modulation: Modulation | str) -> int:
        """The sample value of level 1. It puts the RMS amplitude at an eighth of full scale."""
        return sample_unit(self.iq_width, Modulation(modulation))

    def gain(self, modulation: Modulation | str, n0: float) -> int:
        """The demapper gain that gives LLRs times `llr_scale`, at Es/N0 = 1 / n0."""
        noise = noise_variance(n0) * self.unit(modulation) * Modulation(modulation).energy
        return round(min(max(self.gain_numerator / noise, 1), 2**self.GAIN_WIDTH - 1))

    def weights(self, reliabilities: ArrayLike) -> Integers:
        """The weights of symbols whose Es/N0 are these multiples of that of the gain."""
        ratios = as_soft(reliabilities, "reliabilities").astype(np.float64)
        if (ratios < 0).any():
            raise HarqError("reliabilities are ratios of powers, so none can be negative")
        with np.errstate(over="ignore"):
            return _rounded(ratios * self.UNIT_WEIGHT, 2**self.WEIGHT_WIDTH - 1)

    def modulate(self, bits: ArrayLike, modulation: Modulation | str) -> Integers:
        """(..., n·bits per symbol) to (..., n, 2) samples of I and Q."""
        return symbol_levels(bits, Modulation(modulation)) * self.unit(modulation)

    def sample(self, symbols: ArrayLike, modulation: Modulation | str) -> Integers:
        """(..., n) symbols of mean energy 1, with their noise, to (..., n, 2) samples."""
        scale = self.unit(modulation) * Modulation(modulation).energy ** 0.5
        return _rounded(as_axes(symbols) * scale, 2 ** (self.iq_width - 1) - 1)

    def demap(
        self,
        samples: ArrayLike,
        modulation: Modulation | str,
        gain: int,
        weights: ArrayLike | None = None,
    ) -> Integers:
        """(..., n, 2) samples, and (..., n) weights, to (..., n·bits per symbol) soft values."""
        modulation = Modulation(modulation)
        unit = self.unit(modulation)
        y = _integers(samples, "sample values (I and Q)", self.iq_width, length=2)
        distances = (np.atleast_2d(y)[..., None] - unit * np.array(modulation.levels)) ** 2
        # Every difference of two squared distances is a multiple of 4·unit.
        metrics = bit_metrics(-distances, modulation, np.max) // (4 * unit)
        if weights is not None:
            weights = self._checked(weights, distances.shape[:-2])
            weights = weights.repeat(modulation.bits_per_symbol, axis=-1)
        return self.weigh(metrics, gain, weights)

    def weigh(self, metrics: Soft, gain: int, weights: ArrayLike | None = None) -> Integers:
        """Multiply by the gain and by a weight each, round halves away from zero, and saturate."""
        gains: int | Integers = whole_number("the gain", gain, 0, 2**self.GAIN_WIDTH - 1)
        wide = np.asarray(metrics, np.float64)  # exact, where a narrow integer would wrap
        if weights is not None:
            products = gains * self._checked(weights, wide.shape)
            gains = (products + self.UNIT_WEIGHT // 2) // self.UNIT_WEIGHT
        return _rounded(wide * gains / 2**self.gain_shift, self.soft_limit)

    def quantise(self, llrs: ArrayLike, scale: float | None = None) -> Integers:
        """Real LLRs to soft values. `scale` is the soft value of an LLR of 1."""
        factor = self.llr_scale if scale is None else positive_number("the scale", scale)
        with np.errstate(over="ignore"):
            return _rounded(as_llrs(llrs, "LLRs").astype(np.float64) * factor, self.soft_limit)

    def soft_values(self, values: ArrayLike) -> Integers:
        """Refuse whatever does not fit the soft width."""
        what = "fixed-point soft values"
        return _integers(as_llrs(values, what), what, self.soft_width)

    def _checked(self, weights: ArrayLike, shape: tuple[int, ...]) -> Integers:
        checked = _integers(weights, "weights", self.WEIGHT_WIDTH, signed=False)
        if checked.shape != shape:
            raise HarqError(f"expected weights of shape {shape}, not {checked.shape}")
        return checked


def sample_unit(iq_width: int, modulation: Modulation) -> int:
    """`FixedPoint.unit`, also for widths that a file can have and the RTL cannot."""
    return max(round(2.0 ** (iq_width - 4) / float(np.sqrt(modulation.energy))), 1)


def _rounded(values: Soft, limit: int) -> Integers:
    magnitudes = np.floor(np.minimum(abs(values), limit) + 0.5)
    return np.copysign(magnitudes, values).astype(np.int64)


def _integers(
    values: ArrayLike, what: str, width: int, length: int | None = None, *, signed: bool = True
) -> Integers:
    array = as_soft(values, what, length)
    least = -(2 ** (width - 1)) if signed else 0
    most = least + 2**width - 1
    held = array.clip(least, most).astype(np.int64, copy=False)
    if (held != array).any():
        raise HarqError(f"{what} must be whole numbers from {least} to {most}")
    return held

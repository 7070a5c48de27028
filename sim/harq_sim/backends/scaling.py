"""The scale of what was received: taken out of symbols, and fitted to the RTL's soft range."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from harq_golden import FixedPoint, Format, SoftBuffer, Version, demap
from harq_golden.arrays import Reals, Symbols
from harq_golden.coding.turbo_decoder import MAX_LLR

_WIDEST_SAMPLE = 14
_FULL_SCALE = 8
"""Of a sample, for symbols of mean energy 1."""


class Observation(NamedTuple):
    values: NDArray[Any]
    """Real LLRs, or complex symbols."""
    fmt: Format
    version: Version
    n0: float | None

    @property
    def has_symbols(self) -> bool:
        return np.iscomplexobj(self.values)

    @property
    def llrs(self) -> Reals:
        if self.n0 and self.has_symbols:
            return demap(self.values, self.fmt.modulation, self.n0)
        return self.values


def combined(
    received: Sequence[Observation], signed: bool = True, soft_width: int | None = None
) -> Reals:
    """The model's sum in decoder order: in floating point, or of soft values of that width."""
    buffer = SoftBuffer(None if soft_width is None else FixedPoint(_WIDEST_SAMPLE, soft_width))
    for each in received:
        buffer.combine(each.llrs, each.fmt, each.version, signed=signed)
    return buffer.read()


def readings(received: list[Observation]) -> Iterator[list[Observation]]:
    """Symbols at each scale that they could have. The CRC tells which is right.

    Es/N0 gives their energy. But it may be a cautious guess, or not hold for a faded transmission.
    """
    symbols = [each for each in received if each.has_symbols]
    if symbols and (n0 := symbols[0].n0):
        for energy in 1 + n0, 1:
            yield [
                each._replace(values=_with_energy(each.values, energy))
                if each.has_symbols
                else each
                for each in received
            ]
    if all(abs(each.values.view(np.float64)).max() < MAX_LLR for each in symbols):
        yield received


def within_samples(sent: Observation) -> Observation:
    """Symbols as the RTL's samples can hold them, when the noise is far above the signal."""
    if not (sent.n0 and sent.has_symbols):
        return sent
    # BPSK and QPSK demap linearly, so less of both the symbols and n0 gives the same LLRs.
    linear = sent.fmt.modulation.bits_per_axis == 1
    excess = max(np.sqrt(np.mean(abs(sent.values) ** 2)), 1) if linear else 1
    axes = (sent.values / excess).view(np.float64).clip(-_FULL_SCALE, _FULL_SCALE)
    return sent._replace(values=axes.view(np.complex128), n0=sent.n0 / excess)


def soft_steps(received: Sequence[Observation], soft_limit: int) -> list[float]:
    """For each transmission, the LLR that a soft value of 1 stands for.

    Each LLR is rounded before it is added, so the step must suit the terms as well as their sum.
    A sum that saturates keeps its sign, and terms that round to 0 leave nothing.
    """
    # Each transmission counts alone too, so that the noise of a faded one cannot clip a strong one.
    sums = [combined(received), *(combined([each]) for each in received)]
    terms = [_sizes(each.llrs) for each in received]
    for_sums = max(_weak(_sizes(each)) for each in sums) / ((soft_limit + 1) / 8)
    step = min(for_sums, max(map(_weak, terms))) or 1
    return [min(step, sizes.min()) if _is_clean(sizes) else step for sizes in terms]


def _is_clean(sizes: Reals) -> bool:
    """Noise would bring some sizes near 0. Without it, even faint LLRs are worth a whole step."""
    return bool(sizes.size and _weak(sizes) / 4 < sizes.min())


def _sizes(llrs: Reals) -> Reals:
    return abs(llrs[llrs != 0])


def _weak(sizes: Reals) -> float:
    """The lower quartile."""
    return float(np.quantile(sizes, 0.25)) if sizes.size else 0


def _with_energy(symbols: Symbols, energy: float) -> Symbols:
    if not symbols.any():
        return symbols
    axes = symbols.view(np.float64)
    axes = axes / abs(axes).max()  # No square overflows or vanishes.
    return (axes * np.sqrt(energy / (2 * np.mean(axes**2)))).view(np.complex128)

"""Predictors for a design with arithmetic of its own. docs/tolerance.md gives their rules."""

from typing import NamedTuple

import numpy as np

from harq_golden import ModemDecoded, demap, stages
from harq_golden.arrays import Integers, Reals
from harq_golden.mapping.combining import to_collected
from harq_rtl import Parameters, Status

from ..beats import Beats
from ..floating import decode_floating
from ..transactions import Command
from . import modem, receiving
from .decoding import Described
from .predictor import Answer, Predictor, padded

LEAST_LIMIT = 3
"""No LLR may saturate below this."""

_FINE = 256
"""The steps of an LLR of 1, in a bound and in the reference's buffer."""
_FAR = 2**40
_SAMPLE_BITS = 8
"""A demapper may drop the bits of a sample below so many."""
_STRAIGHT_UNITS = 2
"""Up to this far from a threshold, every usual demapper gives the distance from it."""


class Leeway(NamedTuple):
    llr_scale: float
    """The soft value of an LLR of 1, on `sink`."""
    rounding: float
    """How far each received LLR may be off."""


class Tolerant(Predictor):
    def __init__(self, parameters: Parameters, sink: Beats, source: Beats, leeway: Leeway) -> None:
        super().__init__(parameters, sink, source)
        self.leeway = leeway

    def metrics(self, sent: Described, block: Integers) -> tuple[Reals, float]:
        """Each channel bit's max-log metric in steps of a sample, and the LLR of one step."""
        fixed, modulation = self.fixed_point, sent.fmt.modulation
        unit, energy = fixed.unit(modulation), modulation.energy
        symbols = block.reshape(-1, 2) @ np.array([1, 1j]) / (unit * energy**0.5)
        metrics = demap(symbols, modulation, 4 / (unit * energy))
        return metrics, sent.gain / 2**fixed.gain_shift / fixed.llr_scale


class Bounded(Tolerant):
    """A block of output has a row for each value: the least and the most LLR that it may be."""

    def difference(self, got: Integers, answer: Answer) -> str | None:
        assert answer.block is not None
        low, high = answer.block.T
        is_fed = (low != 0) | (high != 0)
        for wrong, rule in (
            (~is_fed & (got != 0), "nothing was received there, so it must be 0"),
            ((low > 0) & (got <= 0) | (high < 0) & (got >= 0), "it must have the other sign"),
        ):
            if wrong.any():
                first = wrong.argmax()
                if not got[first]:
                    rule = f"it must be {'positive' if low[first] > 0 else 'negative'}"
                return (
                    f"first wrong position {first}: {self.subject} {got[first]}, but {rule};"
                    f" {wrong.sum()} of {len(got)} break that rule"
                )
        return _disorder(got, low, high, self.subject)

    def of_samples(self, sent: Described, block: Integers) -> Integers:
        """(2, N_data) bounds, after the rearrangement is undone."""
        metrics, slope = self.metrics(sent, block)
        fixed, modulation = self.fixed_point, sent.fmt.modulation
        straight = _STRAIGHT_UNITS * fixed.unit(modulation)
        dropped = 2 ** (fixed.iq_width - _SAMPLE_BITS)
        least, most = np.minimum(abs(metrics), straight) - dropped, abs(metrics) + dropped
        most = np.where(most > straight, most * len(modulation.levels) / 2, most)
        llrs = np.sort(np.copysign(slope, metrics) * np.stack([least, most]), axis=0)
        bounds = self.loosened(sent, llrs)
        return np.sort(stages.undo_rearrangement(bounds, sent.fmt, sent.version), axis=0)

    def loosened(self, sent: Described, llrs: Reals) -> Integers:
        """Allow for rounding and for saturation. What a short block lacks is just 0."""
        low = np.minimum(llrs[0] - self.leeway.rounding, LEAST_LIMIT)
        high = np.maximum(llrs[-1] + self.leeway.rounding, -LEAST_LIMIT)
        bounds = np.floor(low * _FINE), np.ceil(high * _FINE)
        return np.stack([padded(each.astype(np.int64), sent.fmt.n_data) for each in bounds])


def _disorder(got: Integers, low: Integers, high: Integers, subject: str) -> str | None:
    """Whatever the scale, a value that is surely above another must come out above it."""
    by_high = np.argsort(high, kind="stable")
    below = np.searchsorted(high[by_high], low)
    wrong = (below > 0) & (got <= np.maximum.accumulate(got[by_high])[below - 1])
    if not wrong.any():
        return None
    upper = wrong.argmax()
    lower = by_high[got[by_high[: below[upper]]].argmax()]
    return (
        f"sizes out of order: position {upper} has an LLR of at least {low[upper] / _FINE:.1f}, and"
        f" position {lower} of at most {high[lower] / _FINE:.1f}, but the {subject} gives"
        f" {got[upper]} and {got[lower]}"
    )


class Demapper(Bounded, receiving.Demapper):
    def output(self, sent: Described, block: Integers, status: Status) -> Integers:
        return self.of_samples(sent, block).T


class SoftBuffer(Bounded, receiving.SoftBuffer):
    def carry_out(self, command: Command) -> Answer:
        answer = super().carry_out(command)
        return answer if answer.block is None else answer._replace(block=answer.block.T)

    def collected(self, sent: Described, block: Integers) -> Integers:
        return self.loosened(sent, block[None] / self.leeway.llr_scale)

    def combined(self, stored: Integers, sent: Described, collected: Integers) -> Integers:
        # Saturation only ever moves a sum towards 0, so each bound is shifted to meet one limit.
        shift = np.array([[_FAR], [-_FAR]])
        limit = _FAR + LEAST_LIMIT * _FINE
        return stages.soft_combine(stored + shift, collected, sent.fmt, sent.version, limit) - shift


class Receiver(SoftBuffer, receiving.Demapper):
    def collected(self, sent: Described, block: Integers) -> Integers:
        return np.sort(to_collected(self.of_samples(sent, block), sent.fmt), axis=0)


class _Decoding(Tolerant, modem.Decoding):
    """Floating point gives the verdict, so the stimulus must keep clear of the threshold."""

    free_fields = ("iterations",)

    def verdict(self, llrs: Reals, sent: Described) -> ModemDecoded:
        return ModemDecoded(*decode_floating(llrs, sent.fmt), np.zeros((), np.int64))

    def difference(self, got: Integers, answer: Answer) -> str | None:
        return super().difference(got, answer) if self.reported(answer.report)["ack"] else None


class Decoder(_Decoding, modem.Decoder):
    def decoded(self, soft: Integers, sent: Described) -> ModemDecoded:
        return self.verdict(soft / self.leeway.llr_scale, sent)


class ModemReceiver(_Decoding, modem.ModemReceiver):
    def collected(self, sent: Described, block: Integers) -> Integers:
        metrics, slope = self.metrics(sent, block)
        soft = padded(np.rint(metrics * slope * _FINE).astype(np.int64), sent.fmt.n_data)
        return to_collected(stages.undo_rearrangement(soft, sent.fmt, sent.version), sent.fmt)

    def combined(self, stored: Integers, sent: Described, collected: Integers) -> Integers:
        return stages.soft_combine(stored, collected, sent.fmt, sent.version)

    def decoded(self, soft: Integers, sent: Described) -> ModemDecoded:
        return self.verdict(soft / _FINE, sent)


TOLERANT: dict[type[Predictor], type[Tolerant]] = {
    receiving.Demapper: Demapper,
    receiving.SoftBuffer: SoftBuffer,
    receiving.Receiver: Receiver,
    modem.Decoder: Decoder,
    modem.ModemReceiver: ModemReceiver,
}
"""By the exact predictor that each replaces."""

"""What the fixed-point receiver loses against floating point, in AWGN.

    python -m harq_sim.quantisation_loss [--iq-width N] [--soft-width N] [--frames N] [--seed N]

Each frame keeps its payload and its noise while a bisection finds the Es/N0 at which it starts
to decode. These thresholds are distributed as the frame-error curve, so the mean difference of
two receivers' thresholds is the mean distance between their curves.
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from harq_golden import (
    Algorithm,
    FixedPoint,
    Format,
    HarqError,
    Modulation,
    SoftBuffer,
    awgn,
    decode,
    demap,
    encode,
    modulate,
)
from harq_golden.arrays import Bits, Reals, Soft, Symbols
from harq_golden.errors import whole_number
from harq_golden.formats.format import CRC_BITS

_BISECTIONS = 8
_SPAN_DB = 10.0
_MAX_FRAMES = 2000

Receiver = FixedPoint | Algorithm
"""The RTL's arithmetic, or floating point with that demapper. All share one decoder."""


@dataclass(frozen=True)
class Case:
    modulation: Modulation
    code_rate: float
    """Of one transmission, with the CRC counted as data."""
    transmissions: int
    n_data: int = 1920

    @property
    def fmt(self) -> Format:
        channel = "edch" if self.modulation is Modulation.BPSK else "generic"
        tb_size = round(self.code_rate * self.n_data) - CRC_BITS
        return Format(tb_size, self.modulation, self.n_data, channel=channel)

    @property
    def xrvs(self) -> tuple[int, ...]:
        """The order of H-Set 1, or for E-DCH that of the RSN at high code rates."""
        orders = {Modulation.BPSK: (0, 3, 2, 1), Modulation.QPSK: (0, 2, 5, 6)}
        return orders.get(self.modulation, (6, 2, 1, 5))[: self.transmissions]


CASES = [
    *(
        Case(modulation, code_rate, transmissions)
        for modulation in Modulation
        for code_rate, transmissions in ((1 / 3, 1), (0.9, 1), (1 / 3, 4), (0.75, 4))
    ),
    Case(Modulation.QAM64, 0.98, 1),  # the peak rate, where soft values saturate most
    Case(Modulation.QPSK, 0.08, 4),  # heavy repetition, where noise fills the I/Q range
]


class Loss(NamedTuple):
    db: float
    standard_error: float

    @classmethod
    def between(cls, thresholds: Reals, reference: Reals) -> "Loss":
        shifts = thresholds - reference
        return cls(float(shifts.mean()), float(shifts.std(ddof=1) / np.sqrt(len(shifts))))

    def __str__(self) -> str:
        return f"{self.db:+.3f} ± {self.standard_error:.3f}"


def thresholds(case: Case, receiver: Receiver, frames: int, seed: int) -> Reals:
    """The Es/N0 in dB that each frame needs. One seed gives every receiver the same frames.

    The search covers 10 dB, from 2 dB below the Shannon limit. A frame that needs more counts
    as the top of that range, so the loss of a hopeless receiver is understated.
    """
    fmt, rng = case.fmt, np.random.default_rng(seed)
    payload: Bits = rng.integers(2, size=(frames, fmt.tb_size), dtype=np.uint8)
    sent = np.array([modulate(encode(payload, fmt, xrv), fmt.modulation) for xrv in case.xrvs])
    noise = awgn(np.zeros(sent.shape), 1.0, rng)

    shannon = 10 * np.log10(2 ** (fmt.tb_size / (fmt.symbols * case.transmissions)) - 1)
    esn0 = np.full(frames, shannon - 2 + _SPAN_DB / 2)
    for step in _SPAN_DB / 4 / 2 ** np.arange(_BISECTIONS):
        combined = np.empty((frames, fmt.n_tti))
        for level in np.unique(esn0):
            group, n0 = esn0 == level, 10 ** (-level / 10)
            received = sent[:, group] + np.sqrt(n0) * noise[:, group]
            combined[group] = _combine(received, n0, case, receiver)
        decoded = decode(combined, fmt)
        delivered = decoded.crc_ok & (decoded.payload == payload).all(axis=-1)
        esn0 += np.where(delivered, -step, step)
    return esn0


def _combine(received: Symbols, n0: float, case: Case, receiver: Receiver) -> Soft:
    buffer = SoftBuffer(receiver if isinstance(receiver, FixedPoint) else None)
    for symbols, xrv in zip(received, case.xrvs, strict=True):
        if isinstance(receiver, FixedPoint):
            samples = receiver.sample(symbols, case.modulation)
            soft = receiver.demap(samples, case.modulation, receiver.gain(case.modulation, n0))
        else:
            soft = demap(symbols, case.modulation, n0, receiver)
        buffer.combine(soft, case.fmt, xrv)
    return buffer.read()


def table(fixed_point: FixedPoint, frames: int, seed: int) -> Iterator[str]:
    """The lines of a Markdown table, each as soon as it is measured."""
    yield "| modulation | code rate | sent | Es/N0, dB | loss to max-log, dB | loss to exact, dB |"
    yield "|---|---|---|---|---|---|"
    for case in CASES:
        fixed = thresholds(case, fixed_point, frames, seed)
        max_log = thresholds(case, Algorithm.MAX_LOG, frames, seed)
        # With one bit on an axis, the two demappers are the same function.
        same = case.modulation.bits_per_axis == 1
        exact = max_log if same else thresholds(case, Algorithm.EXACT, frames, seed)
        yield (
            f"| {case.modulation.upper()} | {case.code_rate:.2f} | {case.transmissions}"
            f" | {max_log.mean():.1f} | {Loss.between(fixed, max_log)}"
            f" | {Loss.between(fixed, exact)} |"
        )


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Measure the loss of the fixed-point receiver.")
    parser.add_argument("--iq-width", type=int, default=FixedPoint().iq_width)
    parser.add_argument("--soft-width", type=int, default=FixedPoint().soft_width)
    parser.add_argument("--frames", type=int, default=64)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args(argv)
    try:
        fixed_point = FixedPoint(options.iq_width, options.soft_width)
        frames = whole_number("the number of frames", options.frames, 2, _MAX_FRAMES)
        seed = whole_number("the seed", options.seed, 0, 2**64 - 1)
    except HarqError as error:
        parser.exit(2, f"{error}\n")
    for line in table(fixed_point, frames, seed):
        print(line, flush=True)


if __name__ == "__main__":
    main()

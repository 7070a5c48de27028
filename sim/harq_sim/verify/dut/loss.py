"""A design's loss against floating point, from the same noisy blocks through both.

A block keeps its payload and its noise while a bisection finds the Es/N0 from which it decodes.
The mean of the differences is how far the design's whole waterfall lies to the right.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from harq_golden import Stage, Version, encode
from harq_golden.arrays import Reals, Soft
from harq_golden.mapping.combining import to_collected
from harq_golden.transmitter import send_coded
from harq_rtl import Status, descriptor
from harq_tb.beats import SAMPLES
from harq_tb.case import LossCase
from harq_tb.floating import Noisy, as_coded, as_collected, decode_floating
from harq_tb.scoreboard import Mismatch, check
from harq_tb.transactions import Command, Trace

from ...link.results.estimate import CONFIDENCE, Estimate

Play = Callable[[Sequence[Command]], Trace]
Passed = NDArray[np.bool_]

_FIRST_BLOCKS, _FIRST_LONG_BLOCKS, _LONG_BLOCK = 32, 16, 4000
_LOOKS = 5
"""The blocks double between one look at the interval and the next."""
_BELOW, _ABOVE, _PROBES = 2, 6, 6
"""The dB around a block's threshold in floating point that the design's search spans."""
_STEP = (_BELOW + _ABOVE) / 2**_PROBES
_WEAKER = 2
"""Each retransmission meets so many times the noise, so that its weight matters."""
_CLEAN_SLOPE = 64


class Loss(NamedTuple):
    db: Estimate
    blocks: int
    link: str
    tolerance_db: float

    def __str__(self) -> str:
        value, low, high = self.db
        return f"{value:z.2f} dB ({low:z.2f} to {high:z.2f}) on {self.blocks} blocks"

    def as_dict(self) -> dict[str, object]:
        return self._asdict() | {"db": self.db.value, "low": self.db.low, "high": self.db.high}

    @property
    def is_decided(self) -> bool:
        return not self.db.low <= self.tolerance_db <= self.db.high

    @property
    def failure(self) -> str | None:
        if self.db.high < self.tolerance_db:
            return None
        start, limit = f"loss {self} ({self.link})", f"tolerance_db = {self.tolerance_db:g}"
        if self.db.value >= self.tolerance_db:
            return f"{start} is not below {limit}"
        return (
            f"{start} may be below {limit}, but the interval is still too wide to show it;"
            f" with this seed, {self.db.high + 0.01:.2f} would pass"
        )


def measure_loss(case: LossCase, rng: Generator, play: Play) -> Loss:
    """Draw more blocks until the interval is clear of the tolerance. Raises `Mismatch`."""
    tolerance, shifts = case.design.supports.tolerance_db, np.empty(0)
    assert tolerance
    link = f"{case.fmt}, Xrv {' '.join(map(str, case.xrvs))}"
    first = _FIRST_LONG_BLOCKS if case.fmt.tb_size > _LONG_BLOCK else _FIRST_BLOCKS
    for look in range(_LOOKS):
        while len(shifts) < first << look:
            shifts = np.r_[shifts, _shifts(_Blocks(case, rng, first), rng, play)]
        loss = Loss(_interval(shifts), len(shifts), link, tolerance)
        if loss.is_decided:
            break
    return loss


def _interval(shifts: Reals) -> Estimate:
    """Student's. The looks share the risk, so that stopping at any of them keeps the confidence."""
    from scipy.special import stdtrit  # slow to import

    count, mean = len(shifts), float(shifts.mean())
    deviations = stdtrit(count - 1, 1 - (1 - CONFIDENCE) / 2 / _LOOKS)
    # Even if all agree, a few blocks in so many could differ by a step.
    margin = float(np.hypot(deviations * shifts.std(ddof=1) / count**0.5, 5 * _STEP / count))
    return Estimate(mean, mean - margin, mean + margin)


def _shifts(blocks: "_Blocks", rng: Generator, play: Play) -> Reals:
    """Both search the same grid, whose random offset makes its steps add no bias."""
    from ...link.thresholds import HIGHEST, LOWEST  # slow to import

    rough = _bisect(blocks.in_floating_point, np.full(blocks.count, LOWEST), HIGHEST - LOWEST, 9)
    start, span = rough - _BELOW + rng.uniform(-0.25, 0.25, blocks.count), _BELOW + _ABOVE
    ours = _bisect(blocks.in_floating_point, start, span, _PROBES)
    theirs = _bisect(lambda esn0: blocks.in_design(esn0, play), start, span, _PROBES)
    if never := int((theirs > start + span - _STEP).sum()):
        raise Mismatch(
            f"loss: {never} of {blocks.count} blocks ({blocks.fmt}) still fail at {_ABOVE} dB above"
            " the Es/N0 from which floating point decodes them"
        )
    return theirs - ours


def _bisect(passes: Callable[[Reals], Passed], low: Reals, span: float, probes: int) -> Reals:
    for _ in range(probes):
        span /= 2
        low = np.where(passes(low + span), low, low + span)
    return low + span / 2


class _Blocks:
    """Payloads with the noise of each transmission. An Es/N0 is given for each block."""

    def __init__(self, case: LossCase, rng: Generator, count: int) -> None:
        self._design, self.fmt, self.count = case.design, case.fmt, count
        fmt = case.fmt
        self._payloads = rng.integers(2, size=(count, fmt.tb_size), dtype=np.uint8)
        coded = encode(self._payloads, fmt, 0, Stage.CODED)
        self._versions = [Version.from_xrv(xrv, fmt.modulation) for xrv in case.xrvs]
        self._noisy = [
            Noisy.of(send_coded(coded, fmt, version)[Stage.CHANNEL], fmt.modulation, rng)
            for version in self._versions
        ]

    def in_floating_point(self, esn0: Reals) -> Passed:
        return self._decodes(self._llrs(esn0))

    def in_design(self, esn0: Reals, play: Play) -> Passed:
        """What the design lacks of a receiver is done in floating point."""
        design, fmt = self._design, self.fmt
        sent = zip(*self._commands(esn0), strict=True)
        commands = design.allocations([fmt.n_buffer])
        commands += [each for block in sent for each in (*block, *design.reads(0))]
        trace = play(commands)
        if design.decodes:
            return self._acknowledged(trace, len(commands))
        check(design, trace)
        soft: Soft = np.array(trace.outputs, float)
        if not design.has_buffer:
            each = soft.reshape(self.count, len(self._versions), -1).swapaxes(0, 1)
            soft = self._summed([to_collected(block, fmt) for block in each])
        # Its scale is its own, and the decoder's steps suit that of LLRs.
        return self._decodes(soft * abs(self._llrs(esn0)).sum() / max(abs(soft).sum(), 1))

    def _heard(self, esn0: Reals) -> Iterator[tuple[Version, Noisy, Reals]]:
        for attempt, (version, noisy) in enumerate(zip(self._versions, self._noisy, strict=True)):
            yield version, noisy, 10 ** (-esn0 / 10) * _WEAKER**attempt

    def _llrs(self, esn0: Reals) -> Reals:
        heard = self._heard(esn0)
        return self._summed([as_collected(x.llrs(n0), self.fmt, rv) for rv, x, n0 in heard])

    def _summed(self, collected: Sequence[Soft]) -> Reals:
        pairs = zip(collected, self._versions, strict=True)
        return np.asarray(sum(as_coded(each, self.fmt, version) for each, version in pairs))

    def _decodes(self, llrs: Soft) -> Passed:
        payloads, passed = decode_floating(llrs, self.fmt)
        return np.asarray(passed & (payloads == self._payloads).all(axis=-1))

    def _commands(self, esn0: Reals) -> Iterator[list[Command]]:
        """Those of each transmission."""
        design, fmt, fixed = self._design, self.fmt, self._design.sink_format
        heard = list(self._heard(esn0))
        if design.decodes and design.has_buffer:
            # A clean copy follows, so that every block is delivered once, whatever its verdict.
            version, noisy, _ = heard[0]
            n0 = np.full(self.count, 4 / (_CLEAN_SLOPE * fmt.modulation.energy))
            heard.append((version, noisy._replace(noise=0 * noisy.noise), n0))
        for attempt, (version, noisy, n0) in enumerate(heard):
            if design.sink == SAMPLES:
                blocks = fixed.sample(noisy.symbols(n0), fmt.modulation)
            else:
                llrs = as_collected(noisy.llrs(n0), fmt, version)
                llrs = as_coded(llrs, fmt, version) if design.decodes else llrs
                blocks = fixed.quantise(llrs, design.leeway.llr_scale)
            gains = (fixed.gain(fmt.modulation, each) for each in n0.tolist())
            yield [
                Command(descriptor(fmt, version, gain=gain, new_data=not attempt), block.ravel())
                for gain, block in zip(gains, blocks, strict=True)
            ]

    def _acknowledged(self, trace: Trace, commands: int) -> Passed:
        design, place = self._design, f"loss ({self.fmt})"
        if trace.fault or trace.statuses != [Status.OK] * commands:
            raise Mismatch(f"{place}: {trace.fault or 'a legal command did not get the status OK'}")
        reported = design.predictor().reported
        reports = trace.reports[design.has_buffer :]
        acks = np.array([reported(each)["ack"] for each in reports], bool).reshape(self.count, -1)
        due = np.packbits(self._payloads, axis=-1)
        if [len(block) for block in trace.outputs] != [due.shape[1]] * self.count:
            raise Mismatch(f"{place}: not every block gave its {due.shape[1]} bytes")
        if (acks[:, :-1] > acks[:, 1:]).any() or (design.has_buffer and not acks[:, -1].all()):
            raise Mismatch(f"{place}: a NACK follows an ACK, or answers a clean transmission")
        if wrong := (acks[:, -1] & (np.array(trace.outputs) != due).any(axis=-1)).sum():
            raise Mismatch(
                f"{place}: {wrong} of {self.count} blocks got an ACK with a wrong payload"
            )
        return acks[:, len(self._versions) - 1]

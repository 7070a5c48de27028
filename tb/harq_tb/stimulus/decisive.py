"""Noisy blocks that every sound decoder passes, and others that no decoder can."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from harq_golden import Format, Modulation, Stage, encode
from harq_golden.arrays import Bits, Reals
from harq_golden.receiver import block_of
from harq_golden.transmitter import send_coded
from harq_rtl import Op, Status
from harq_rtl.descriptors import pack, unpack

from ..design import Design
from ..floating import Noisy, as_coded, as_collected, decode_floating
from ..prediction.decoding import Described
from ..prediction.refusal import RefusalError
from ..prediction.tolerant import LEAST_LIMIT
from ..transactions import Command

# The LLR at one unit from a threshold. Below 2, a design may round most values away.
_PASSING_SLOPES = np.geomspace(2, 64, 16)
_FAILING_SLOPES = np.geomspace(64, 0.002, 32)
_MARGIN_DB = 1.5
_POOR_ITERATIONS = 4
_SYSTEMATIC_SHARE = 0.75
"""With fewer of them, a decoder that works in windows may never start."""
_INFORMATION_SHARE = 0.9
_FAILING_SHARE, _FIRST_COMMANDS = 0.2, 4


@dataclass
class _Block:
    """What a process has received of a block. The arrays are in the decoder's order."""

    fmt: Format
    coded: Bits
    ideal: Any = 0
    poor: Any = 0
    """As a poor receiver has it: with more noise, cut to whole LLRs, and saturated early."""
    information: float = 0
    passed: bool = False


class Sender:
    """Gives commands new payloads, each with noise that leaves no doubt about its verdict.

    A block must pass if a poor receiver decodes it. It must fail if it carries less information
    than its payload has bits.
    """

    def __init__(self, design: Design, rng: Generator) -> None:
        self._design, self._rng, self._predictor = design, rng, design.predictor()
        self._blocks: dict[int, _Block] = {}
        self._margin = 10 ** ((_MARGIN_DB + (design.supports.tolerance_db or 1)) / 10)

    def send(self, command: Command, passes: bool = True) -> Iterator[Command]:
        """One that cannot be made to pass is made to fail. If that is not sure, none is sent."""
        fields = unpack(command.descriptor)
        if command.block is None:
            if fields["op"] == Op.ALLOCATE and self._predictor.answer(command).status is Status.OK:
                self._blocks = {n: b for n, b in self._blocks.items() if n < fields["process"]}
            yield command
            return
        try:
            sent = self._predictor.described(command.descriptor)
            self._predictor.admit(sent)
        except RefusalError:
            yield command
            return
        block, beats = self._block(sent), len(command.block) // self._design.sink.values
        air = _Air(self._design, self._rng, sent, block.coded, beats)
        for way in (self._passing, self._failing) if passes else (self._failing,):
            if slope := way(block, air):
                block.passed |= way == self._passing
                block.information += air.information(slope)
                block.ideal = block.ideal + air.llrs(np.array(slope))
                block.poor = self._poorly(block, air, np.array(slope))
                self._blocks[sent.process] = block
                gain, values = air.port(slope)
                yield Command(pack(**fields | {"gain": gain, "iterations": 0}), values)
                return

    def _block(self, sent: Described) -> _Block:
        held, fmt = self._blocks.get(sent.process), sent.fmt
        goes_on = self._design.has_buffer and not sent.new_data
        if held and goes_on and block_of(held.fmt) == block_of(fmt):
            return held
        payload = self._rng.integers(2, size=fmt.tb_size, dtype=np.uint8)
        return _Block(fmt, encode(payload, fmt, 0, Stage.CODED))

    def _poorly(self, block: _Block, air: "_Air", slopes: Reals) -> Reals:
        total: Reals = block.poor + air.llrs(slopes / self._margin, coarse=True)
        return total.clip(-LEAST_LIMIT, LEAST_LIMIT)

    def _passing(self, block: _Block, air: "_Air") -> float | None:
        """The weakest signal from which on the poor receiver decodes."""
        if block.passed:
            return float(_PASSING_SLOPES[0])
        systematic = (block.ideal + air.llrs(np.array(1.0)))[3 * block.fmt.fillers :: 3]
        if np.count_nonzero(systematic) < _SYSTEMATIC_SHARE * len(systematic):
            return None
        # Faint values can mislead too, so it must also do without cutting them off.
        whole = block.ideal + air.llrs(_PASSING_SLOPES / self._margin)
        llrs = np.stack([self._poorly(block, air, _PASSING_SLOPES), whole])
        passed = np.logical_and(*decode_floating(llrs, block.fmt, _POOR_ITERATIONS).crc_ok)
        return min(_PASSING_SLOPES[::-1][np.logical_and.accumulate(passed[::-1])], default=None)

    def _failing(self, block: _Block, air: "_Air") -> float | None:
        """The strongest signal whose information density stays below the payload's size."""
        room = _INFORMATION_SHARE * block.fmt.tb_size - block.information
        place = bisect_left(_FAILING_SLOPES, True, key=lambda slope: air.information(slope) < room)
        return next(iter(_FAILING_SLOPES[place:]), None)


def decisive(design: Design, rng: Generator, commands: list[Command]) -> list[Command]:
    """The same commands with decisive blocks. The first few pass if they can, and then most."""
    sender, sent = Sender(design, rng), list[Command]()
    for number, command in enumerate(commands):
        fails = number >= _FIRST_COMMANDS and rng.random() < _FAILING_SHARE
        sent += (fails and list(sender.send(command, passes=False))) or sender.send(command)
    return sent


class _Air:
    """One transmission of `beats` beats. A decoder alone gets its coded bits as BPSK."""

    def __init__(
        self, design: Design, rng: Generator, sent: Described, coded: Bits, beats: int
    ) -> None:
        self._design, self._sent, self._beats = design, sent, beats
        if design.has_buffer:
            bits = send_coded(coded, sent.fmt, sent.version)[Stage.CHANNEL]
            self._noisy = Noisy.of(bits, sent.fmt.modulation, rng)
            self._arriving = beats * sent.fmt.modulation.bits_per_symbol
        else:
            self._noisy, self._arriving = Noisy.of(coded, Modulation.BPSK, rng), 3 * beats

    def llrs(self, slopes: Reals, coarse: bool = False) -> Reals:
        """In the decoder's order."""
        llrs = self._noisy.llrs(self._n0(slopes))
        llrs[..., self._arriving :] = 0
        if coarse:
            llrs = np.trunc(llrs).clip(-LEAST_LIMIT, LEAST_LIMIT)
        fmt, version = self._sent.fmt, self._sent.version
        if not self._design.has_buffer:
            return llrs
        return as_coded(as_collected(llrs, fmt, version), fmt, version)

    def information(self, slope: float) -> float:
        symbols = self._arriving // self._noisy.modulation.bits_per_symbol
        return self._noisy.information(float(self._n0(np.array(slope))), symbols)

    def port(self, slope: float) -> tuple[int, Any]:
        """The gain, and the values for `sink`."""
        design, noisy, n0 = self._design, self._noisy, self._n0(np.array(slope))
        fixed = design.parameters.fixed_point
        if design.has_buffer:
            values = fixed.sample(noisy.symbols(n0), noisy.modulation)
        else:
            values = fixed.quantise(noisy.llrs(n0), design.leeway.llr_scale)
        gain = fixed.gain(noisy.modulation, float(n0))
        return gain, np.resize(values, self._beats * design.sink.values)

    def _n0(self, slopes: Reals) -> Reals:
        return np.asarray(4 / (slopes * self._noisy.modulation.energy))

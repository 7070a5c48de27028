"""Stimulus for a user's decoder or modem receiver, which shows only verdicts and payloads."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from harq_golden import Format, Stage, stages
from harq_golden.arrays import Bits
from harq_golden.coding.scrambling import scramble_block
from harq_golden.formats.format import CRC_BITS
from harq_golden.transmitter import send_coded
from harq_rtl import descriptor

from ..design import Design
from ..kinds import Kind
from ..transactions import Command
from .carrying import at_rate
from .decisive import Sender
from .draws import observed, pick, transmission

_SURE_LLR = 8
_BEYOND_ONE = 1.15
"""A code rate at which even a clean transmission must fail."""
_PARITY_FIRST = 1
"""The Xrv that has s = 0 in every modulation."""


class _Script:
    def __init__(self, design: Design, rng: Generator) -> None:
        self._design, self._rng, self._sender = design, rng, Sender(design, rng)
        self.commands: list[Command] = []
        self.allocate([design.parameters.capacity])

    def allocate(self, sizes: Iterable[int]) -> None:
        for command in self._design.allocations(sizes):
            self.commands += self._sender.send(command)

    def send(
        self, fmt: Format, xrv: int, *, new_data: bool, passes: bool = True, process: int = 0
    ) -> bool:
        """Whether it could."""
        command = transmission(
            self._rng, self._design, fmt, xrv, process=process, new_data=new_data
        )
        sent = list(self._sender.send(command, passes))
        self.commands += sent
        return bool(sent)


def passing(design: Design, formats: Iterable[Format], rng: Generator) -> list[Command]:
    """Each on Xrv 0, with as much noise as leaves it sure to pass."""
    script = _Script(design, rng)
    for fmt in formats:
        script.send(fmt, 0, new_data=True)
    return script.commands


def versions(design: Design, kinds: Mapping[Kind, list[Format]], rng: Generator) -> list[Command]:
    """Each Xrv has to rescue a block that has failed, for some cannot be decoded alone."""
    script = _Script(design, rng)
    for kind, formats in kinds.items():
        for xrv in kind.xrvs:
            fmt = pick(rng, formats)
            has_failed = script.send(fmt, 0, new_data=True, passes=False)
            script.send(fmt, xrv, new_data=not has_failed)
    return script.commands


def combining(design: Design, easy: Format, rng: Generator) -> list[Command]:
    """The processes take turns with blocks that only two transmissions together can carry.

    Then come a duplicate, an `easy` block that nothing announces, and new data of the same size.
    """
    script, built = _Script(design, rng), design.parameters
    for link in design.space.links:
        hard = at_rate(design, link, _BEYOND_ONE, 960) or easy
        other = easy if easy.tb_size != hard.tb_size else replace(easy, tb_size=easy.tb_size - 1)
        size = max(hard.n_buffer, easy.n_buffer)
        count = min(built.processes, built.capacity // size)
        script.allocate([built.capacity // count] * count)
        for fmt, xrv, new_data, passes in (
            (hard, 0, True, False),
            (hard, _PARITY_FIRST, False, True),
            (hard, 0, False, True),
            (other, 0, False, False),
            (other, 0, False, True),
            (other, 0, False, True),
            (other, 0, True, True),
        ):
            for process in rng.permutation(count).tolist():
                script.send(fmt, xrv, new_data=new_data, passes=passes, process=process)
    return script.commands


def wrong_crcs(design: Design, formats: Iterable[Format], rng: Generator) -> list[Command]:
    """Clean codewords with each bit of the CRC wrong, and some of the payload. Then silence."""
    commands = []
    for fmt in formats:
        places = [*range(-CRC_BITS, 1), fmt.tb_size - 1, int(rng.integers(fmt.tb_size))]
        for place in (None, *places, None):
            block = stages.attach_crc(rng.integers(2, size=fmt.tb_size, dtype=np.uint8))
            if place is not None:
                block[place] ^= 1
            commands.append(_clean(design, fmt, block))
        word, values = commands[-1]
        assert values is not None
        commands.append(Command(word, 0 * values))
    return observed(design, commands)


def _clean(design: Design, fmt: Format, block: Bits) -> Command:
    fixed = design.parameters.fixed_point
    block = scramble_block(block, fmt.channel)
    coded = stages.turbo_encode(stages.segment(block, fmt)).ravel()
    if design.has_buffer:
        values = fixed.modulate(send_coded(coded, fmt, 0)[Stage.CHANNEL], fmt.modulation).ravel()
    else:
        values = fixed.quantise(_SURE_LLR * (1 - 2.0 * coded), design.leeway.llr_scale)
    gain = fixed.gain(fmt.modulation, 4 / (_SURE_LLR * fmt.modulation.energy))
    return Command(descriptor(fmt, 0, new_data=True, gain=gain), values)

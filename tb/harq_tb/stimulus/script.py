"""Commands for the version controller, alone or in front of a chain."""

from functools import partial

from numpy.random import Generator

from harq_golden import Control, Format, Modulation, Scheme
from harq_golden.signalling.control import MAX_PROCESSES
from harq_rtl import choose_descriptor, follow_descriptor
from harq_rtl.descriptors import pack

from ..bands import freest_channel
from ..design import Design
from ..transactions import Command
from .draws import random_block, small_format

_GAIN = 900


class Script:
    """Collects commands, each with the block and the read-out that its design needs."""

    def __init__(self, design: Design, rng: Generator) -> None:
        self._design, self._rng = design, rng
        self._predictor = design.predictor()
        self._choose = partial(choose_descriptor, parameters=design.parameters)
        self._follow = partial(follow_descriptor, parameters=design.parameters, gain=_GAIN)
        share = design.parameters.capacity // MAX_PROCESSES
        self.commands = design.allocations([share] * MAX_PROCESSES)

    def choose(
        self, scheme: Scheme, fmt: Format, new_data: bool, frame: int = 0, processes: int = 8
    ) -> None:
        process = frame % max(processes, 1) % MAX_PROCESSES
        word = self._choose(
            scheme, fmt, new_data=new_data, process=process, frame=frame, processes=processes
        )
        self._add(word | pack(gain=_GAIN), fmt, process)

    def follow(self, scheme: Scheme, control: Control, frame: int = 0, processes: int = 8) -> None:
        word = self._follow(scheme, control, frame=frame, processes=processes)
        process = frame % max(processes, 1) if control.process is None else control.process
        self._add(word, control.fmt, process)

    def _add(self, word: int, fmt: Format, process: int) -> None:
        block = None
        if self._predictor.takes_block(word):
            block = random_block(self._rng, self._design, self._design.sink.length(fmt))
        self.commands += [Command(word, block), *self._design.reads(process)]


def tiny_format(rng: Generator, modulation: Modulation) -> Format:
    return small_format(rng, freest_channel(modulation), modulation, most_symbols=60)

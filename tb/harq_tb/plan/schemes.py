"""Stimulus for the version controller, generated from the schemes' tables."""

from numpy.random import Generator

import harq_golden as golden
from harq_golden import Control, Format, Modulation, Scheme
from harq_golden.signalling.control import MAX_ATTEMPTS, MAX_PROCESSES
from harq_rtl import (
    allocate_descriptor,
    choose_descriptor,
    follow_descriptor,
    read_descriptor,
)
from harq_rtl.control.commands import COMMAND
from harq_rtl.descriptors import pack

from ..designs import Design
from ..edges import formats_around, freest_channel
from ..transactions import Command
from .stimulus import pick, random_block, small_format

_GAIN = 900


def entries(design: Design, rng: Generator) -> list[Command]:
    """Every version of every band, at every place in its cycle, as the first of a block."""
    script = _Script(design, rng)
    sizes: dict[int, int] = {}
    for scheme, index, band in design.bands():
        formats = _formats_in(rng, scheme, band.modulation, index)
        for value, cycle in enumerate(band.versions):
            for place in range(len(cycle)):
                processes = pick(rng, range(1, MAX_PROCESSES + 1))
                turn = pick(rng, range(place, scheme.counter.frames // processes, len(cycle)))
                frame = turn * processes + pick(rng, range(processes))
                process = frame % processes
                # Another size than the process holds starts a block, and so picks the band anew.
                fresh = [fmt for fmt in formats if fmt.tb_size != sizes.get(process)]
                fmt = pick(rng, fresh or formats)
                sizes[process] = fmt.tb_size
                script.follow(scheme, Control(fmt, value, 0, process), frame, processes)
    return script.commands


def edges(design: Design, rng: Generator) -> list[Command]:
    script = _Script(design, rng)
    for scheme, index, band in design.bands():
        if index:
            for fmt in formats_around(scheme.rate, band.modulation, band.edge).values():
                script.choose(scheme, fmt, new_data=True)
    return script.commands


def attempts(design: Design, rng: Generator) -> list[Command]:
    """Each band's order of attempts, twice over; for one band, on until the counter stops."""
    script = _Script(design, rng)
    for number, (scheme, index, band) in enumerate(design.bands()):
        fmt = pick(rng, _formats_in(rng, scheme, band.modulation, index))
        count = MAX_ATTEMPTS + 9 if number == 0 else 2 * len(band.attempts) + 1
        for attempt in range(count):
            script.choose(scheme, fmt, new_data=attempt == 0, frame=attempt % 256, processes=1)
    return script.commands


def frames(design: Design, scheme: Scheme, rng: Generator) -> list[Command]:
    """For each N_ARQ, every frame and on through the wrap, on the versions that depend on it."""
    script = _Script(design, rng)
    longest = max(len(cycle) for band in scheme.bands for cycle in band.versions)
    cycles = [
        (_formats_in(rng, scheme, band.modulation, index), value)
        for each, index, band in design.bands()
        for value, cycle in enumerate(band.versions)
        if each == scheme and len(cycle) >= min(longest, 2)
    ]
    for processes in range(1, MAX_PROCESSES + 1):
        for frame in (*range(scheme.counter.frames), *range(processes)):
            formats, value = pick(rng, cycles)
            script.follow(scheme, Control(pick(rng, formats), value, 0, 0), frame, processes)
    return script.commands


def one_block(design: Design, rng: Generator) -> list[Command]:
    """Attempts that are not marked as new data, of which only a reset makes the first one new."""
    script, scheme = _Script(design, rng), design.parameters.schemes[0]
    fmt = _small(rng, scheme.modulations[0])
    for _ in range(2):
        script.choose(scheme, fmt, new_data=False)
    return script.commands


def lost_control(design: Design, rng: Generator) -> list[Command]:
    """What a receiver sees of a transmitter's blocks, when some of the messages are lost."""
    script = _Script(design, rng)
    for scheme in design.parameters.schemes:
        sender, process = golden.VersionController(), pick(rng, range(MAX_PROCESSES))
        low, high = _same_block_in_two_bands(rng, scheme)
        resized = Format(high.tb_size + 1, high.modulation, high.n_data, None, high.channel)
        # The format of each attempt of each block, and whether its message arrives.
        blocks = [
            [(low, True), (high, False), (high, True)],
            [(low, False), (high, True), (low, True)],
            [(high, False)],
            [(high, False), (high, False), (high, True)],
            *[[(high, False)]] * (2**scheme.indicator_bits - 1),
            [(resized, attempt >= 7) for attempt in range(9)],
        ]
        for block in blocks:
            for attempt, (fmt, arrives) in enumerate(block):
                frame = process + MAX_PROCESSES * pick(rng, range(32))
                sent = sender.choose(
                    scheme, fmt, new_data=not attempt, process=process, frame=frame
                )
                if arrives:
                    script.follow(scheme, sent.control, frame, MAX_PROCESSES)
    return script.commands


def noise(design: Design, rng: Generator) -> list[Command]:
    """Both roles on all processes, with the signalling drawn blindly: legal or not."""
    script = _Script(design, rng)
    formats = [_small(rng, modulation) for modulation in Modulation for _ in range(2)]
    schemes = design.parameters.schemes
    for _ in range(40):
        scheme, near = pick(rng, schemes), [pick(rng, formats) for _ in range(2)]
        for _ in range(12):
            fmt, frame = pick(rng, near), pick(rng, (255, 256, 1279, 1280, *range(12)))
            processes = pick(rng, (0, 9, 15, 8, 8, *range(1, 9)))
            if rng.random() < 0.4:
                script.choose(scheme, fmt, rng.random() < 0.3, frame, processes)
            else:
                value, indicator = (pick(rng, (0, 0, 1, *range(most))) for most in (8, 4))
                control = Control(fmt, value, indicator, pick(rng, (0, 0, 0, 1, 7)))
                script.follow(scheme, control, frame, processes)
    flips = (int(rng.random() < 0.3) << pick(rng, range(COMMAND.size)) for _ in script.commands)
    return [Command(word ^ flip) for (word, _), flip in zip(script.commands, flips, strict=True)]


class _Script:
    """Collects commands, each with the block and the read-out that its design needs."""

    def __init__(self, design: Design, rng: Generator) -> None:
        self._design, self._rng = design, rng
        self._predictor = design.predictor()
        self.commands: list[Command] = []
        if design.has_buffer:
            share = design.parameters.capacity // MAX_PROCESSES
            self.commands += [Command(allocate_descriptor(n, share)) for n in range(MAX_PROCESSES)]

    def choose(
        self, scheme: Scheme, fmt: Format, new_data: bool, frame: int = 0, processes: int = 8
    ) -> None:
        word = choose_descriptor(
            scheme,
            fmt,
            new_data=new_data,
            frame=frame,
            processes=processes,
            parameters=self._design.parameters,
        )
        self._add(word | pack(gain=_GAIN), fmt, process=0)

    def follow(self, scheme: Scheme, control: Control, frame: int, processes: int) -> None:
        word = follow_descriptor(
            scheme,
            control,
            gain=_GAIN,
            frame=frame,
            processes=processes,
            parameters=self._design.parameters,
        )
        process = frame % max(processes, 1) if control.process is None else control.process
        self._add(word, control.fmt, process)

    def _add(self, word: int, fmt: Format, process: int) -> None:
        block = None
        if self._predictor.takes_block(word):
            beats = fmt.symbols if self._design.has_buffer else fmt.n_sys
            block = random_block(self._rng, self._design, beats)
        self.commands.append(Command(word, block))
        if self._design.has_buffer:
            self.commands.append(Command(read_descriptor(process)))


def _small(rng: Generator, modulation: Modulation) -> Format:
    return small_format(rng, freest_channel(modulation), modulation, most_symbols=60)


def _formats_in(rng: Generator, scheme: Scheme, modulation: Modulation, index: int) -> list[Format]:
    """Random formats of a band. Those at its edges are there for a band that chance misses."""
    drawn = [_small(rng, modulation) for _ in range(40)]
    for band in scheme.bands_of(modulation)[1:]:
        drawn += formats_around(scheme.rate, modulation, band.edge).values()
    inside = [fmt for fmt in drawn if scheme.band_index(fmt) == index]
    return inside or drawn


def _same_block_in_two_bands(rng: Generator, scheme: Scheme) -> tuple[Format, Format]:
    """Two formats of one block, of which the first has the lower band if there are several."""
    modulation = scheme.modulations[0]
    bands = scheme.bands_of(modulation)
    high = pick(rng, _formats_in(rng, scheme, modulation, len(bands) - 1))
    for count in high.channel.symbol_counts(modulation):
        low = Format(
            high.tb_size, modulation, count * modulation.bits_per_symbol, None, high.channel
        )
        if low.n_data > high.n_data and scheme.band_index(low) == 0:
            return low, high
    return high, high

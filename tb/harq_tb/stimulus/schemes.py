"""Stimulus for the version controller, generated from the schemes' tables."""

from numpy.random import Generator

from harq_golden import Control, Format, Modulation, Scheme
from harq_golden.signalling.control import MAX_ATTEMPTS, MAX_PROCESSES
from harq_rtl import DESCRIPTOR, choose_descriptor
from harq_rtl.control.commands import COMMAND

from ..bands import edge_formats, formats_across, formats_in, freest_channel
from ..design import Design
from ..transactions import Command
from .draws import pick, random_block, small_format, transmission
from .script import Script, tiny_format


def entries(design: Design, rng: Generator) -> list[Command]:
    """Every version of every band, at every place in its cycle, as the first of a block."""
    script = Script(design, rng)
    sizes: dict[int, int] = {}
    for scheme, index, band in design.bands():
        formats = _formats_in(rng, scheme, band.modulation, index)
        for value, cycle in enumerate(band.versions):
            for place in range(len(cycle)):
                processes = pick(rng, range(1, design.parameters.processes + 1))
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
    script = Script(design, rng)
    for scheme in design.parameters.schemes:
        for modulation in scheme.modulations:
            for fmt in edge_formats(scheme, modulation).values():
                script.choose(scheme, fmt, new_data=True)
    return script.commands


def any_edges(design: Design, rng: Generator) -> list[Command]:
    """The nearest block sizes, and the nearest N_IR, around each edge at any N_data."""
    script = Script(design, rng)
    for scheme, index, band in design.bands():
        counts = freest_channel(band.modulation).symbol_counts(band.modulation)
        for _ in range(12 if index else 0):
            symbols = pick(rng, counts[: int(len(counts) ** rng.uniform(0.5, 1))])
            for fmt in formats_across(scheme.rate, band.modulation, symbols, band.edge):
                script.choose(scheme, fmt, new_data=True)
    return script.commands


def attempts(design: Design, rng: Generator) -> list[Command]:
    """Each band's order of attempts, twice over; for one band, on until the counter stops."""
    script = Script(design, rng)
    for number, (scheme, index, band) in enumerate(design.bands()):
        fmt = pick(rng, _formats_in(rng, scheme, band.modulation, index))
        count = MAX_ATTEMPTS + 9 if number == 0 else 2 * len(band.attempts) + 1
        for attempt in range(count):
            script.choose(scheme, fmt, new_data=attempt == 0, frame=attempt % 256, processes=1)
    return script.commands


def late_attempts(design: Design, rng: Generator) -> list[Command]:
    """On until the counter stops, for each shape of an order of attempts."""
    script = Script(design, rng)
    shapes = {
        (len(band.attempts), band.repeat_from): (scheme, band.modulation, index)
        for scheme, index, band in design.bands()
    }
    for scheme, modulation, index in shapes.values():
        fmt = pick(rng, _formats_in(rng, scheme, modulation, index))
        for attempt in range(MAX_ATTEMPTS + 2):
            script.choose(scheme, fmt, new_data=attempt == 0, frame=attempt % 256, processes=1)
    return script.commands


def frames(design: Design, scheme: Scheme, rng: Generator) -> list[Command]:
    """For each N_ARQ, every frame and on through the wrap, on the versions that depend on it."""
    script = Script(design, rng)
    longest = max(len(cycle) for band in scheme.bands for cycle in band.versions)
    # A size that stood in two bands would keep the first one's, where the value may not exist.
    band_of_size: dict[int, int] = {}
    messages = [
        Control(fmt, value, 0, 0)
        for each, index, band in design.bands()
        for value, cycle in enumerate(band.versions)
        if each == scheme and len(cycle) >= min(longest, 2)
        for fmt in _formats_in(rng, scheme, band.modulation, index)
        if band_of_size.setdefault(fmt.tb_size, index) == index
    ]
    for processes in range(1, MAX_PROCESSES + 1):
        for frame in (*range(scheme.counter.frames), *range(processes)):
            script.follow(scheme, pick(rng, messages), frame, processes)
    return script.commands


def links(design: Design, rng: Generator) -> list[Command]:
    """Two attempts on every channel and modulation that some scheme serves."""
    script = Script(design, rng)
    for channel in design.parameters.channels:
        for modulation in channel.modulations:
            schemes = [each for each in design.parameters.schemes if modulation in each.modulations]
            if schemes:
                scheme, fmt = pick(rng, schemes), small_format(rng, channel, modulation)
                for attempt in range(2):
                    script.choose(scheme, fmt, new_data=attempt == 0, frame=8 * attempt)
    return script.commands


def one_block(design: Design, rng: Generator, processes: int = MAX_PROCESSES) -> list[Command]:
    """Attempts that are not marked as new data, of which only a reset makes the first one new."""
    script, scheme = Script(design, rng), design.parameters.schemes[0]
    fmt = tiny_format(rng, scheme.modulations[0])
    for frame in [*range(processes)] * 2:
        script.choose(scheme, fmt, new_data=False, frame=frame)
    return script.commands


def refusals(design: Design, rng: Generator) -> list[Command]:
    """Attempts on two processes, of which many are refused by one part or the other, or damaged."""
    predictor, commands = design.predictor(), Script(design, rng).commands
    for _ in range(12):
        scheme = pick(rng, design.parameters.schemes)
        formats = [tiny_format(rng, pick(rng, scheme.modulations)) for _ in range(2)]
        for _ in range(12):
            fmt, process = pick(rng, formats + formats[:1] * 4), pick(rng, (0, 5))
            word, _ = sent = transmission(
                rng,
                design,
                fmt,
                0,
                process=process,
                new_data=rng.random() < 0.4,
                surplus=pick(rng, (0,) * 8 + (-1, 1)),
                iterations=pick(rng, range(16)),
                noise=pick(rng, (0.3, 1.5)),
                gain=pick(rng, (0, *[None] * 9)),
            )
            frame = process + MAX_PROCESSES * pick(rng, range(32))
            word |= choose_descriptor(
                scheme,
                fmt,
                new_data=False,
                process=process,
                frame=frame,
                processes=MAX_PROCESSES,
                parameters=design.parameters,
            )
            for lowest in 48, DESCRIPTOR.size:
                word ^= (rng.random() < 0.3) << pick(rng, range(lowest, COMMAND.size))
            block = random_block(rng, design, 3) if sent.block is None else sent.block
            commands.append(Command(word, block if predictor.takes_block(word) else None))
    return commands


def back_to_back(design: Design, rng: Generator) -> list[Command]:
    script, scheme = Script(design, rng), design.parameters.schemes[0]
    fmt = tiny_format(rng, scheme.modulations[0])
    for frame in (0, 1, 2, 2):
        script.choose(scheme, fmt, new_data=True, frame=frame)
    return script.commands


def _formats_in(rng: Generator, scheme: Scheme, modulation: Modulation, index: int) -> list[Format]:
    drawn = (tiny_format(rng, modulation) for _ in range(40))
    inside = [fmt for fmt in drawn if scheme.band_index(fmt) == index]
    return inside + formats_in(scheme, modulation, index)

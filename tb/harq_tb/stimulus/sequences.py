"""Stimulus for the version controller's memory: what follows what on a process."""

from functools import partial
from itertools import product

from numpy.random import Generator

import harq_golden as golden
from harq_golden import Control, Format, Modulation, Scheme
from harq_golden.formats.format import MAX_TB_SIZE
from harq_golden.signalling.control import MAX_PROCESSES
from harq_golden.signalling.scheme import Signalling
from harq_rtl import DESCRIPTOR, Op
from harq_rtl.control.commands import COMMAND, SIGNALLING
from harq_rtl.descriptors import MODULATIONS, pack, unpack

from ..bands import late_value, signals, two_bands
from ..design import Design
from ..transactions import Command
from .draws import any_format, pick
from .limits import near_limits
from .script import Script, tiny_format


def transitions(design: Design, rng: Generator) -> list[Command]:
    """Every signal after every other on one block size, and sizes that differ in one bit."""
    script = Script(design, rng)
    for scheme in design.parameters.schemes:
        fmt = two_bands(scheme)[1]
        for pair in product(range(signals(scheme)), repeat=2):
            for signal in pair:
                script.follow(scheme, _signalling(scheme, fmt, signal))
    scheme = design.parameters.schemes[0]
    fmt = two_bands(scheme)[1]
    for bit in range(MAX_TB_SIZE.bit_length()):
        for tb_size in (1 + (bit == 0), 1 + (bit == 0) ^ 1 << bit):
            script.follow(scheme, _going_on(scheme, _resized(fmt, tb_size)))
    return script.commands


def lost_control(design: Design, rng: Generator) -> list[Command]:
    """What a receiver sees when messages are lost: each way that it can show, and then chance."""
    script = Script(design, rng)
    for scheme in design.parameters.schemes:
        low, high = two_bands(scheme)
        # The block goes on at a rate of another band, and then only its size tells of a new one.
        script.follow(scheme, Control(low, 0))
        script.follow(scheme, _going_on(scheme, high))
        script.follow(scheme, _going_on(scheme, _resized(high, high.tb_size - 1 or 2)))
        if (late := late_value(scheme)) is not None:
            script.follow(scheme, _going_on(scheme, low))
            script.follow(scheme, Control(high, late, min(scheme.indicator_bits, 1)))

        choose = partial(golden.VersionController().choose, processes=MAX_PROCESSES)
        process = pick(rng, range(MAX_PROCESSES))
        for _ in range(8):
            frame = process + MAX_PROCESSES * pick(rng, range(32))
            fmt, new_data = pick(rng, (low, high)), rng.random() < 0.4
            sent = choose(scheme, fmt, new_data=new_data, process=process, frame=frame)
            if rng.random() < 0.5:
                script.follow(scheme, sent.control, frame)
    return script.commands


def traffic(design: Design, rng: Generator) -> list[Command]:
    """A transmitter's processes in turn, at any size, as modulation and rate change in a block."""
    script = Script(design, rng)
    for scheme in design.parameters.schemes:
        blocks: dict[int, Format] = {}
        for _ in range(60):
            process, new_data = pick(rng, (0, 1, 6, 7, *range(8))), rng.random() < 0.25
            earlier = None if new_data else blocks.get(process)
            fmt = any_format(rng, design, 2 * MAX_TB_SIZE, earlier)
            while fmt.modulation not in scheme.modulations:
                fmt = any_format(rng, design, 2 * MAX_TB_SIZE, earlier)
            blocks[process] = fmt
            script.choose(scheme, fmt, new_data, process + MAX_PROCESSES * pick(rng, range(32)))
    return script.commands


def noise(design: Design, rng: Generator) -> list[Command]:
    """Both roles on all processes, with the signalling drawn blindly: legal or not."""
    script = Script(design, rng)
    formats = [tiny_format(rng, modulation) for modulation in Modulation for _ in range(2)]
    for _ in range(40):
        scheme, near = pick(rng, design.parameters.schemes), [pick(rng, formats) for _ in range(2)]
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


def descriptors(design: Design, rng: Generator) -> list[Command]:
    """Each field around its limits: first to be completed, and then to pass as a read-out."""
    built, commands = design.parameters, []
    for word in dict.fromkeys(near_limits(design)):
        # The signalling is legal, so that its refusal hides no other.
        modulation = MODULATIONS[unpack(word)["modulation"]]
        serving = [n for n, each in enumerate(built.schemes) if modulation in each.modulations]
        scheme = pick(rng, serving or [0])
        signalling = pack(SIGNALLING, scheme=scheme, processes=built.processes, choose=1)
        commands += [word | signalling << DESCRIPTOR.size, word | pack(op=Op.READ)]
    return [Command(word) for word in commands]


def _signalling(scheme: Scheme, fmt: Format, signal: int) -> Control:
    return Control(fmt, 0, signal) if scheme.indicator_bits else Control(fmt, signal)


def _going_on(scheme: Scheme, fmt: Format) -> Control:
    """A message that, by its signalled bits, continues a block whose indicator is 0."""
    values = {Signalling.NEW_DATA: 0, Signalling.POINTER: 1, Signalling.RSN: signals(scheme) - 1}
    return Control(fmt, values[scheme.signalling])


def _resized(fmt: Format, tb_size: int) -> Format:
    return Format(tb_size, fmt.modulation, fmt.n_data, None, fmt.channel)

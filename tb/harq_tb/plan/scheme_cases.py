"""The cases for the version controller, alone and in front of the chains."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from harq_golden import Channel, Scheme
from harq_rtl import Parameters

from .. import designs
from ..bands import formats_in
from ..stimulus import schemes as stimulus
from ..stimulus import sequences
from .case import STALLS, BulkCase, Case, CoreCase, LoopCase
from .loop import loop_bin, signalled_loops


def scheme_cases(schemes: Sequence[Scheme]) -> Iterator[Case]:
    parameters = Parameters(schemes=tuple(schemes))
    controller, transmitter, receiver = (
        replace(design, parameters=parameters) for design in designs.CONTROL
    )
    for scheme, index, band in controller.bands():
        formats_in(scheme, band.modulation, index)  # Refuses a band that no case could reach.
    small = replace(
        controller,
        name="small_controller",
        parameters=replace(parameters, channels=(Channel.GENERIC,), max_tb_size=90, processes=5),
    )
    for design, subject in (
        (receiver, stimulus.entries),
        (receiver, sequences.lost_control),
        (receiver, stimulus.links),
        (transmitter, stimulus.entries),
        (transmitter, stimulus.links),
        (controller, stimulus.attempts),
        (controller, sequences.transitions),
        (controller, sequences.traffic),
        (controller, sequences.noise),
        (controller, sequences.descriptors),
        (small, sequences.noise),
    ):
        name = f"{design.name}.{subject.__name__}"
        yield BulkCase(name, design, partial(subject, design), stalls=STALLS / 4)
    for scheme in parameters.schemes:
        if scheme.uses_frame:
            commands = partial(stimulus.frames, controller, scheme)
            name = f"{controller.name}.frames.{scheme.name}"
            yield BulkCase(name, controller, commands, budget=lambda fmt: 100)
    for design, processes in ((controller, parameters.processes), (transmitter, 1), (receiver, 1)):
        commands = partial(stimulus.one_block, design, processes)
        yield BulkCase(f"{design.name}.resets", design, commands, resets=6, stalls=STALLS)
    commands = partial(sequences.noise, controller)
    yield BulkCase(f"{controller.name}.backpressure", controller, commands, stalls=0.9)
    has_edges = any(index for _, index, _ in controller.bands())
    for subject in (stimulus.entries, sequences.lost_control, *[stimulus.edges] * has_edges):
        name = f"{controller.name}.{subject.__name__}"
        yield CoreCase(name, controller, partial(subject, controller), stalls=STALLS)

    pair = designs.Pair("signalled_loop", (transmitter, receiver))
    bins = tuple(loop_bin(pair, scheme.name) for scheme in parameters.schemes)
    yield LoopCase("loop.schemes", pair, partial(signalled_loops, pair), bins=bins)

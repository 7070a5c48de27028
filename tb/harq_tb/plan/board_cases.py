"""The regression's cases and bins, for the chains of a board."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from numpy.random import Generator

from harq_golden import Channel
from harq_golden.formats.presets import STANDARD_PRESETS
from harq_golden.signalling.control import MAX_PROCESSES

from ..coverage import Bin, bins_of
from ..coverage.buffer import resumed_label
from ..designs import CONTROL, Design
from ..stimulus import formats, schemes, sequences
from ..stimulus.faults import faults
from ..stimulus.processes import interleaved_processes
from ..stimulus.soak import soak
from ..transactions import Command
from .case import BulkCase

# A host does not see single clocks.
_UNSEEN_GROUPS = ("stalls", "resets")


def board_plan(built: Sequence[Design]) -> tuple[dict[str, BulkCase], list[Bin]]:
    """A case has the name, and so the stimulus, that it has on a simulator."""
    cases = [
        BulkCase(f"{design.name}.{subject}", design, commands)
        for design in built
        for subject, commands in _subjects(design)
    ]
    bins = [
        each
        for design in built
        for beyond in [set(_labels_beyond(design))]
        for each in bins_of([design])
        if each.group not in _UNSEEN_GROUPS and each.label not in beyond
    ]
    return {case.name: case for case in cases}, bins


def _subjects(design: Design) -> Iterator[tuple[str, Callable[[Generator], list[Command]]]]:
    if any(design.name == each.name for each in CONTROL):
        subjects = [schemes.entries, schemes.links, *[sequences.lost_control] * design.has_buffer]
    else:
        subjects = [formats.links, formats.presets, faults]
        for modulation in Channel.HSDSCH.modulations:
            yield f"versions.{modulation}", partial(formats.versions, design, modulation)
        yield "soak", partial(soak, design, 20, 6000)
        if design.has_buffer:
            yield "processes", partial(interleaved_processes, design)
    yield from ((subject.__name__, partial(subject, design)) for subject in subjects)


def _labels_beyond(design: Design) -> Iterator[str]:
    """What the design was not built for."""
    built = design.parameters
    yield from (name for name, fmt in STANDARD_PRESETS.items() if not design.holds(fmt))
    yield from map(resumed_label, range(built.processes, MAX_PROCESSES))
    for channel in set(Channel) - set(built.channels):
        yield from (f"{channel} {modulation}" for modulation in channel.modulations)

"""The regression's cases and bins, for the chains of a board."""

from collections.abc import Iterator, Sequence

from harq_golden import Channel
from harq_golden.formats.presets import STANDARD_PRESETS
from harq_golden.signalling.control import MAX_PROCESSES

from ..case import BulkCase
from ..coverage import Bin, bins_of
from ..coverage.buffer import resumed_label
from ..design import Design

# A host does not see single clocks.
_UNSEEN_GROUPS = ("stalls", "resets", "hazards")


def board_plan(built: Sequence[Design]) -> tuple[dict[str, BulkCase], list[Bin]]:
    """A case has the name, and so the stimulus, that it has on a simulator."""
    cases = [
        BulkCase(case.name, design, case.commands)
        for design in built
        for suite in design.suites
        if suite.on_board
        for case in suite.cases(design)
    ]
    bins = [
        each
        for design in built
        for beyond in [set(_labels_beyond(design))]
        for each in bins_of([design])
        if each.group not in _UNSEEN_GROUPS and each.label not in beyond
    ]
    return {case.name: case for case in cases}, bins


def _labels_beyond(design: Design) -> Iterator[str]:
    """What the design was not built for."""
    built = design.parameters
    yield from (name for name, fmt in STANDARD_PRESETS.items() if not design.holds(fmt))
    yield from map(resumed_label, range(built.processes, MAX_PROCESSES))
    for channel in set(Channel) - set(built.channels):
        yield from (f"{channel} {modulation}" for modulation in channel.modulations)

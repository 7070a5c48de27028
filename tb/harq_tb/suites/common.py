"""The cases that every core gets, ours or a user's, within what it supports."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import groupby

from ..case import HEAVY_STALLS, STALLS, BulkCase
from ..corners import Sent, corners_of, labels_of
from ..coverage import CORNERS, Bin
from ..design import Design
from ..space import Space
from ..stimulus import formats, processes, queues, timing
from ..stimulus.combining import retransmissions
from ..stimulus.neighbours import neighbours

# The corners of one case cost up to this many thousand beats each.
_CLASSES = (4, 16, 32, 64, 128)


def common_cases(design: Design, slow: bool = False) -> Iterator[BulkCase]:
    """For a design that is `slow` to simulate, the dear ones count as long."""
    name, light = design.name, STALLS / 4 * design.supports.stalls
    yield from _corner_cases(design, light, slow)
    yield from timing_cases(design, slow)
    yield BulkCase(f"{name}.neighbours", design, partial(neighbours, design), stalls=light)
    if design.has_buffer:
        yield BulkCase(f"{name}.retransmissions", design, partial(retransmissions, design))
        room = 2 * min(fmt.n_buffer for fmt, _ in corners_of(design.space).formats)
        if design.parameters.processes > 1 and design.parameters.capacity >= room:
            commands = partial(processes.addresses, design)
            yield BulkCase(f"{name}.addresses", design, commands, long=slow)


def timing_cases(design: Design, slow: bool = False) -> Iterator[BulkCase]:
    """Stalls and resets."""
    name, supports = design.name, design.supports
    if supports.stalls:
        commands = partial(queues.queued_blocks, design)
        resets = 2 * supports.reset
        yield BulkCase(f"{name}.backpressure", design, commands, resets, stalls=HEAVY_STALLS)
        # Found here, or each worker would search for the corners again.
        longest = max(
            (fmt for fmt, _ in corners_of(design.space).formats), key=design.source.length
        )
        for port, commands in (
            ("source", partial(queues.long_blocks, design, longest)),
            ("status", partial(queues.many_blocks, design)),
        ):
            pausing, long = partial(timing.holding, port), slow and port == "source"
            yield BulkCase(f"{name}.full.{port}", design, commands, pausing=pausing, long=long)
        commands = partial(queues.like_blocks, design)
        yield BulkCase(f"{name}.overlaps", design, commands, pausing=timing.sweeping)
    if supports.reset:
        commands = partial(formats.short_blocks, design)
        yield BulkCase(f"{name}.resets", design, commands, 12, stalls=STALLS * supports.stalls)
        yield BulkCase(f"{name}.resets.edges", design, commands, 1)


def as_long(cases: Callable[[Design], Iterator[BulkCase]], design: Design) -> Iterator[BulkCase]:
    for case in cases(design):
        yield replace(case, name=case.name.replace(".", ".long.", 1), long=True)


def _corner_cases(design: Design, stalls: float, slow: bool) -> Iterator[BulkCase]:
    for size, sent, labels in _classes(design.space):
        name, commands = f"{design.name}.corners.{size}k", partial(formats.exactly, design, sent)
        bins = tuple(Bin(CORNERS, design.name, label) for label in labels)
        is_dear = size > _CLASSES[0]
        held = 0 if is_dear else stalls
        yield BulkCase(name, design, commands, stalls=held, bins=bins, long=slow and is_dear)


@cache
def _classes(space: Space) -> list[tuple[int, list[Sent], list[str]]]:
    """Each corner is asked of the cheapest class that hits it."""
    (left, formats), classes = corners_of(space), []

    def class_of(sent: Sent) -> int:
        return next(size for size in _CLASSES if space.beats(sent[0]) <= 1000 * size)

    for size, members in groupby(formats, class_of):
        sent = list(members)
        hit = set(labels_of(space, sent))
        classes.append((size, sent, [label for label in left if label in hit]))
        left = [label for label in left if label not in hit]
    assert not left
    return classes

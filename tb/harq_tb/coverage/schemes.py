"""Bins generated from the schemes' tables, so that no entry can be left out."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, product, zip_longest

from harq_golden import Band, Modulation, Scheme
from harq_golden.signalling.control import MAX_PROCESSES, continues
from harq_golden.signalling.scheme import Signalling
from harq_rtl import Status

from ..designs import Design
from ..edges import formats_around
from ..prediction.decoding import Decided
from ..scoreboard import Agreed

_LATE_START = "a block starts although its first message was lost"
_RESIZED = "only the block size tells of a new block"
_BAND_KEPT = "a retransmission keeps the band that its own rate has left"
_BAND_MOVED = "a late start takes another band than the same size had before"


def entry_labels(design: Design) -> Iterator[str]:
    for scheme, index, band in design.bands():
        for value, cycle in enumerate(band.versions):
            for place in range(len(cycle)):
                yield f"{_row(scheme, band.modulation, index)} value {value} turn {place}"


def entries(agreed: Agreed) -> Iterator[str]:
    for decided in _compared(agreed):
        value = decided.decision.control.value
        place = decided.frame // decided.processes % len(_band(decided).versions[value])
        yield f"{_row_of(decided)} value {value} turn {place}"


def edge_labels(design: Design) -> Iterator[str]:
    for scheme, index, band in design.bands():
        for side in formats_around(scheme.rate, band.modulation, band.edge) if index else ():
            yield f"{scheme.name} {band.modulation} {side} {band.edge}"


def edges(agreed: Agreed) -> Iterator[str]:
    for scheme, decision, *_ in _compared(agreed):
        fmt = decision.control.fmt
        for band in scheme.bands_of(fmt.modulation)[1:] if decision.new_data else ():
            for side, near in formats_around(scheme.rate, fmt.modulation, band.edge).items():
                if fmt == near:
                    yield f"{scheme.name} {band.modulation} {side} {band.edge}"


def attempt_labels(design: Design) -> Iterator[str]:
    """Up to the first attempt that repeats an earlier one."""
    for scheme, index, band in design.bands():
        for attempt in range(len(band.attempts) + 1):
            yield f"{_row(scheme, band.modulation, index)} attempt {attempt + 1}"


def attempts(agreed: Agreed) -> Iterator[str]:
    counts: dict[int, int] = {}
    for decided in _compared(agreed):
        process = decided.decision.process
        counts[process] = 1 if decided.decision.new_data else counts[process] + 1
        if decided.chosen:
            yield f"{_row_of(decided)} attempt {counts[process]}"


def frame_labels(design: Design) -> Iterator[str]:
    timed = [scheme for scheme in design.parameters.schemes if scheme.uses_frame]
    return (_sweep(*each) for each in product(timed, range(1, MAX_PROCESSES + 1)))


def frames(agreed: Agreed) -> Iterator[str]:
    """A sweep counts once each frame has been followed by the next, and the last by 0."""
    stepped = defaultdict(set)
    for before, after in pairwise(_compared(agreed)):
        scheme, processes = before.scheme, before.processes
        following = scheme, processes, (before.frame + 1) % scheme.counter.frames
        if (after.scheme, after.processes, after.frame) == following:
            stepped[scheme.name, processes].add(before.frame)
            if len(stepped[scheme.name, processes]) == scheme.counter.frames:
                yield _sweep(scheme, processes)


def loss_labels(design: Design) -> Iterator[str]:
    for scheme in design.parameters.schemes:
        lowest, *higher = bands = scheme.bands_of(scheme.modulations[0])
        shows_late_start = {
            Signalling.NEW_DATA: lowest.value(1) != bands[-1].value(0),
            Signalling.POINTER: False,
            Signalling.RSN: len(lowest.versions) > 2,
        }[scheme.signalling]
        events = [_RESIZED, *[_LATE_START] * shows_late_start]
        if higher:
            events += [_BAND_KEPT, *[_BAND_MOVED] * shows_late_start]
        yield from (f"{scheme.name}: {event}" for event in events)


def losses(agreed: Agreed) -> Iterator[str]:
    latest: dict[int, Decided] = {}
    for decided in _compared(agreed):
        before = latest.get(decided.decision.process)
        latest[decided.decision.process] = decided
        if before and before.scheme == decided.scheme and not decided.chosen:
            yield from (f"{decided.scheme.name}: {event}" for event in _events(before, decided))


def _events(before: Decided, now: Decided) -> Iterator[str]:
    scheme, old, new = now.scheme, before.decision, now.decision
    resized = old.control.fmt.tb_size != new.control.fmt.tb_size
    if not new.new_data:
        if scheme.band_index(new.control.fmt) != new.band:
            yield _BAND_KEPT
    elif resized:
        if continues(scheme, old.control, new.control):
            yield _RESIZED
    elif new.control.value != _band(now).value(0):
        yield _LATE_START
        if new.band != old.band:
            yield _BAND_MOVED


def _compared(agreed: Agreed) -> Iterator[Decided]:
    """The decisions whose output was compared: at once, or in a read-out that follows."""
    answers = [answer for _, answer in agreed.exchanges]
    for answer, following in zip_longest(answers, answers[1:]):
        shown = answer.block is not None or (following and following.sent is answer.sent)
        if answer.decided and answer.status is Status.OK and shown:
            yield answer.decided


def _band(decided: Decided) -> Band:
    return decided.scheme.bands_of(decided.decision.control.fmt.modulation)[decided.decision.band]


def _row(scheme: Scheme, modulation: Modulation, index: int) -> str:
    return f"{scheme.name} {modulation} band {index}"


def _row_of(decided: Decided) -> str:
    return _row(decided.scheme, decided.decision.control.fmt.modulation, decided.decision.band)


def _sweep(scheme: Scheme, processes: int) -> str:
    return f"{scheme.name} every {scheme.counter.upper()} with N_ARQ {processes}"

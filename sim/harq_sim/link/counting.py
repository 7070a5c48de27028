"""Counting what becomes of the frames at one level, in chunks that are handed to workers."""

import sys
from collections.abc import Iterator
from contextlib import closing

import numpy as np

from harq_golden import ModemDecoded

from ..runtime.workers import Workers
from .cell import Powers
from .chain.batch import MODEL, Ends
from .chain.entities import session
from .chain.steps import batch_size, steps
from .chain.stretches import process_outcomes, session_size
from .link import Decoder, Level, Link
from .results.batches import SESSION
from .results.point import FIELDS, Esn0Point, Outcomes

_BATCHES_IN_A_CHUNK = 16


def count(
    link: Link,
    seed: int,
    point: Esn0Point,
    frames: int,
    errors: int,
    pool: Workers,
    ends: Ends = MODEL,
) -> Iterator[Esn0Point]:
    """`point`, as it grows chunk by chunk to so many `frames` or `errors`."""
    if point.errors == errors:
        return
    size, start = chunk_size(link, -(-frames // pool.count)), point.frames
    edges = range(start - start % size, frames if start < frames else 0, size)
    chunks = (range(max(edge, start), min(edge + size, frames)) for edge in edges)
    # In stretches, each process of a chunk is a task.
    ways = link.processes if link.in_stretches else 1
    tasks = ((link, seed, point.level, each[n::ways], ends) for each in chunks for n in range(ways))
    with closing(pool.map(outcomes, tasks)) as results:
        for parts in zip(*[results] * ways, strict=True):
            records = np.empty(sum(map(len, parts)), parts[0].dtype)
            for n, part in enumerate(parts):
                records[n::ways] = part
            lost = point.errors + np.cumsum(records["delivered_at"] == 0)
            point = point.extended(records[: np.searchsorted(lost, errors) + 1])
            yield point
            if point.errors == errors:
                return


def chunk_size(link: Link, share: int = sys.maxsize) -> int:
    """The frames of one task, where a worker has so many to do in all."""
    if link.faults:
        return SESSION
    if link.in_stretches:
        return session_size(link)
    most = _BATCHES_IN_A_CHUNK if link.decoder.width or link.decoder is Decoder.MODEM else 1
    return min(most, -(-share // batch_size(link))) * batch_size(link)


def outcomes(link: Link, seed: int, level: Level, frames: range, ends: Ends = MODEL) -> Outcomes:
    if isinstance(level, Powers):
        return process_outcomes(link, seed, level, frames)
    fields = [*FIELDS, *["iterations"] * link.on_chip]
    records = np.zeros(len(frames), [(name, np.uint8) for name in fields])
    if link.faults:
        for each in session(link, seed, level, frames):
            records[each.index - frames.start] = tuple(getattr(each, name) for name in FIELDS)
        return records
    for step in steps(link, seed, np.arange(frames.start, frames.stop), level, ends):
        delivered = step.delivered
        records["attempts"][step.places] = step.attempt
        records["delivered_at"][step.places[delivered]] = step.attempt
        records["wrong"][step.places[step.decoded.crc_ok & ~delivered]] = 1
        if link.on_chip and isinstance(step.decoded, ModemDecoded):
            records["iterations"][step.places] += step.decoded.iterations.astype(np.uint8)
    return records

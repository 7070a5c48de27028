"""Stimulus that fills a design's queues, once its outputs are held up."""

from numpy.random import Generator

from harq_golden import Channel, Format

from ..corners import some_formats
from ..design import Design
from ..transactions import Command
from .draws import observed, on_any_version, pick, transmission

_MOST_STATUSES = 300
_SWEPT_CLOCKS = 200


def queued_blocks(design: Design, rng: Generator) -> list[Command]:
    """Blocks so short that their jobs fill every register on the way."""
    commands = on_any_version(design, some_formats(design.space, rng, 0)[:8], rng)
    # Its systematic bits end in the rectangle's last row, where a stall must not move their end.
    dense = Format(16, "qpsk", 60, channel="generic")
    if design.holds(dense):
        commands += observed(design, [transmission(rng, design, dense, 0) for _ in range(3)])
    return commands


def many_blocks(design: Design, rng: Generator) -> list[Command]:
    """The cheapest, for a queue that holds a word for each."""
    formats = some_formats(design.space, rng, 0)
    count = _MOST_STATUSES // (1 + len(design.reads(0)))
    return on_any_version(design, [pick(rng, formats) for _ in range(count)], rng)


def like_blocks(design: Design, rng: Generator) -> list[Command]:
    """Of one cheap format, so that each takes as many clocks as the last."""
    fmt = min(some_formats(design.space, rng, 0), key=design.space.beats)
    return on_any_version(design, [fmt] * _SWEPT_CLOCKS, rng)


def long_blocks(design: Design, longest: Format, rng: Generator) -> list[Command]:
    """Some short ones, and then more of the longest output than a double buffer holds."""
    short = some_formats(design.space, rng, 0)[:20]
    # A soft buffer gives its block again for a read alone.
    again = design.reads(0, 0)
    return on_any_version(design, short + [longest] * (3 - len(again)), rng) + again


def backlog(design: Design, rng: Generator) -> list[Command]:
    """Few triples for many samples, so that a slow reader has each block wait behind the last.

    Between them come blocks so short that they wait whole inside a pipeline, and fill the queues.
    """
    channels = (Channel.TDD, Channel.GENERIC)
    formats = []
    for channel in channels * 16:
        formats.append(Format(1, "qpsk", 4 * int(rng.integers(100, 200)), channel=channel))
        for _ in range(rng.integers(6)):
            formats.append(Format(1, "qpsk", pick(rng, (2, 4, 6, 8)), channel=pick(rng, channels)))
    return on_any_version(design, formats, rng)

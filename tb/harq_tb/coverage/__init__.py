"""Functional coverage. Bins are sampled from what the monitors saw and the scoreboard passed."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from harq_golden import PRESETS, Channel, Modulation
from harq_rtl import Status

from .. import designs
from ..scoreboard import Agreed
from ..transactions import PORTS
from . import buffer, formats


class Bin(NamedTuple):
    group: str
    design: str
    label: str


class _Group(NamedTuple):
    name: str
    designs: tuple[designs.Design, ...]
    labels: Iterable[str]
    sample: Callable[[Agreed], Iterable[str]]


_CHAINS = (designs.TRANSMITTER, designs.RECEIVER)
_GROUPS = (
    _Group("versions", designs.RATE_MATCHING, formats.VERSIONS, formats.versions),
    _Group("presets", _CHAINS, PRESETS, formats.presets),
    _Group("links", designs.CORES, formats.LINKS, formats.links),
    _Group(
        "constellations",
        (designs.MAPPER, designs.DEMAPPER),
        formats.CONSTELLATIONS,
        formats.constellations,
    ),
    _Group("processes", (designs.SOFT_BUFFER, designs.RECEIVER), buffer.EVENTS, buffer.events),
    _Group(
        "saturation",
        (designs.SOFT_BUFFER, designs.SMALL_SOFT_BUFFER),
        buffer.SATURATIONS,
        buffer.saturations,
    ),
    _Group(
        "statuses",
        designs.CORES,
        Status.__members__,
        lambda agreed: (status.name for status in agreed.trace.statuses),
    ),
    _Group("stalls", designs.CORES, PORTS, lambda agreed: agreed.trace.stalled),
    _Group("resets", designs.CORES, ("sink", "source"), lambda agreed: agreed.trace.interrupted),
)


def loop_bin(modulation: Modulation) -> Bin:
    return Bin("loop", designs.LOOP.name, f"{modulation} fails, then passes after combining")


BINS = (
    *(
        Bin(group.name, design.name, label)
        for group in _GROUPS
        for design in group.designs
        for label in group.labels
    ),
    *map(loop_bin, Channel.HSDSCH.modulations),
)


def sample(agreed: Agreed) -> set[Bin]:
    return {
        Bin(group.name, agreed.design.name, label)
        for group in _GROUPS
        if agreed.design in group.designs
        for label in group.sample(agreed)
    }.intersection(BINS)

"""Functional coverage. Bins are sampled from what the monitors saw and the scoreboard passed."""

from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from harq_golden.formats.presets import STANDARD_PRESETS
from harq_rtl import Status

from .. import designs
from ..designs import Design
from ..scoreboard import Agreed
from ..transactions import PORTS
from ..user_design import UserDesign
from . import buffer, formats, schemes


class Bin(NamedTuple):
    group: str
    design: str
    label: str


class _Group(NamedTuple):
    name: str
    designs: tuple[Design, ...]
    labels: Iterable[str] | Callable[[Design], Iterable[str]]
    sample: Callable[[Agreed], Iterable[str]]


WHOLE_SPACE = "whole space"
CORNERS = "corners"

_CHAINS = (designs.TRANSMITTER, designs.RECEIVER)
_MAPPERS = (designs.MAPPER, designs.DEMAPPER)
_BUFFERS = (designs.SOFT_BUFFER, designs.SMALL_SOFT_BUFFER)
_CONTROLLER = (designs.CONTROLLER,)
_FOLLOWERS = (designs.CONTROLLER, designs.CONTROLLED_RECEIVER)
_GROUPS = (
    _Group("versions", designs.RATE_MATCHING, formats.VERSIONS, formats.versions),
    _Group(WHOLE_SPACE, _CHAINS, (), formats.sizes),  # Only that plan asks for its bins.
    _Group("presets", _CHAINS, STANDARD_PRESETS, formats.presets),
    _Group("links", designs.CORES, formats.LINKS, formats.links),
    _Group("constellations", _MAPPERS, formats.CONSTELLATIONS, formats.constellations),
    _Group("processes", (designs.SOFT_BUFFER, designs.RECEIVER), buffer.EVENTS, buffer.events),
    _Group("saturation", _BUFFERS, buffer.SATURATIONS, buffer.saturations),
    _Group(
        "statuses",
        designs.CORES,
        Status.__members__,
        lambda agreed: (answer.status.name for _, answer in agreed.exchanges),
    ),
    _Group("stalls", designs.CORES, PORTS, lambda agreed: agreed.trace.stalled),
    _Group("resets", designs.CORES, ("sink", "source"), lambda agreed: agreed.trace.interrupted),
    _Group("table entries", designs.CONTROL, schemes.entry_labels, schemes.entries),
    _Group("band edges", _CONTROLLER, schemes.edge_labels, schemes.edges),
    _Group("attempts", _CONTROLLER, schemes.attempt_labels, schemes.attempts),
    _Group("transitions", _CONTROLLER, schemes.transition_labels, schemes.transitions),
    _Group("frame sweeps", _CONTROLLER, schemes.frame_labels, schemes.frames),
    _Group("lost control", _FOLLOWERS, schemes.loss_labels, schemes.losses),
)
_USER_GROUPS = ("versions", "statuses", "stalls", "resets")


def bins_of(under_test: Iterable[Design]) -> list[Bin]:
    named = {design.name: design for design in under_test}
    return [
        Bin(group.name, each.name, label)
        for group in _GROUPS
        for each in group.designs
        if each.name in named
        for label in (group.labels(named[each.name]) if callable(group.labels) else group.labels)
    ]


def sample(agreed: Agreed, corners: Collection[Bin] = ()) -> set[Bin]:
    """What the trace shows, which may be more than any bin asks for, and which of `corners`."""
    name, seen = agreed.design.name, set(formats.terms(agreed) if corners else ())
    return {each for each in corners if each.label in seen} | {
        Bin(group.name, name, label)
        for group in _GROUPS
        if any(each.name == name for each in group.designs)
        or (isinstance(agreed.design, UserDesign) and group.name in _USER_GROUPS)
        for label in group.sample(agreed)
    }

"""Functional coverage. Bins are sampled from what the monitors saw and the scoreboard passed."""

from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from harq_golden.formats.presets import STANDARD_PRESETS
from harq_rtl import Status

from ..design import Design
from ..scoreboard import Agreed
from ..transactions import PORTS
from . import buffer, formats, hazards, hs_scch, modem, schemes, weights


class Bin(NamedTuple):
    group: str
    design: str
    label: str


class _Group(NamedTuple):
    labels: Iterable[str] | Callable[[Design], Iterable[str]]
    sample: Callable[[Agreed], Iterable[str]]


WHOLE_SPACE = "whole space"
CORNERS = "corners"
CODE_BLOCK_SIZES = "code block sizes"
BLOCK_SIZES = "block sizes"

_GROUPS = {
    "versions": _Group(formats.VERSIONS, formats.versions),
    WHOLE_SPACE: _Group((), formats.sizes),  # Only that plan asks for its bins.
    "presets": _Group(STANDARD_PRESETS, formats.presets),
    "links": _Group(formats.LINKS, formats.links),
    "constellations": _Group(formats.CONSTELLATIONS, formats.constellations),
    "weights": _Group(weights.CROSS, weights.crossed),
    "processes": _Group(buffer.EVENTS, buffer.events),
    "hazards": _Group(hazards.EVENTS, hazards.events),
    "saturation": _Group(buffer.SATURATIONS, buffer.saturations),
    "statuses": _Group(
        Status.__members__, lambda agreed: (answer.status.name for _, answer in agreed.exchanges)
    ),
    "stalls": _Group(PORTS, lambda agreed: agreed.trace.stalled),
    "resets": _Group(("sink", "source"), lambda agreed: agreed.trace.interrupted),
    "table entries": _Group(schemes.entry_labels, schemes.entries),
    "band edges": _Group(schemes.edge_labels, schemes.edges),
    "attempts": _Group(schemes.attempt_labels, schemes.attempts),
    "transitions": _Group(schemes.transition_labels, schemes.transitions),
    "frame sweeps": _Group(schemes.frame_labels, schemes.frames),
    "lost control": _Group(schemes.loss_labels, schemes.losses),
    CODE_BLOCK_SIZES: _Group((), modem.sizes),  # Each case asks for its own.
    BLOCK_SIZES: _Group((), modem.blocks),  # Likewise.
    "verdicts": _Group(modem.VERDICTS, modem.verdicts),
    "deliveries": _Group(modem.DELIVERIES, modem.deliveries),
    "kept blocks": _Group(modem.KEPT, modem.kept),
    "HS-SCCH fields": _Group(hs_scch.FIELDS, hs_scch.fields),
    "HS-SCCH outcomes": _Group(hs_scch.EVENTS, hs_scch.events),
}


def bins_of(designs: Collection[Design]) -> list[Bin]:
    return [
        Bin(name, design.name, label)
        for name, (labels, _) in _GROUPS.items()
        for design in designs
        if name in design.groups
        for label in (labels(design) if callable(labels) else labels)
    ]


def sample(agreed: Agreed, corners: Collection[Bin] = ()) -> set[Bin]:
    """What the trace shows, which may be more than any bin asks for, and which of `corners`."""
    corners = [each for each in corners if each.group == CORNERS]
    design, seen = agreed.design, set(formats.terms(agreed) if corners else ())
    return {each for each in corners if each.label in seen} | {
        Bin(name, design.name, label)
        for name in design.groups
        for label in _GROUPS[name].sample(agreed)
    }

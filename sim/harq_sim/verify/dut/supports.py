"""What a design's file says that the design is, and what it claims to do."""

from dataclasses import fields, replace
from typing import Any

from harq_golden import Channel, Modulation
from harq_golden.errors import whole_number
from harq_golden.formats.names import look_up
from harq_rtl import Parameters
from harq_tb.cores import released
from harq_tb.space import Supports
from harq_tb.user_design import UserDesign, UserFixedPoint

from ...files.toml import Document, Entries, typed

_WIDTHS = ("iq_width", "soft_width")
_SIZES = ("max_tb_size", "capacity", "processes")
_LIMITS = ("max_n_data", "max_n_ir")
_KEYS = ("channels", *_WIDTHS, *_SIZES, *(field.name for field in fields(Supports)))


def claimed_design(document: Document, entries: Entries) -> UserDesign:
    """The design that `core` and `[supports]` describe, as yet without sources."""
    place, name = entries["core"]
    with document.at(place):
        cores = {c.name: c for c in released() if not (c.is_controlled or c.has_codec)}
        core = look_up("core", typed("core", name, str), cores)
    place, table = entries.get("supports", ((), {}))
    with document.at(place):
        claims = document.entries(place, typed("supports", table, dict), _KEYS)
    parameters, supports = _supports(document, claims)
    return UserDesign.like(core, parameters=parameters, supports=supports)


def _supports(document: Document, entries: Entries) -> tuple[Parameters, Supports]:
    parameters, supports = Parameters(channels=(Channel.HSDSCH,)), Supports()
    widths = {}
    for key, (place, value) in entries.items():
        with document.at(place):
            if key == "channels":
                parameters = replace(parameters, channels=tuple(typed(key, value, list)))
            elif key == "modulations":
                supports = replace(
                    supports, modulations=tuple(map(Modulation, typed(key, value, list)))
                )
            elif key in _WIDTHS:
                widths[key] = typed(key, value, int)
            elif key in _SIZES:
                parameters = replace(parameters, **{key: typed(key, value, int)})
            elif key in _LIMITS:
                most: Any = whole_number(key, typed(key, value, int), 1, getattr(Supports, key))
                supports = replace(supports, **{key: most})
            else:
                supports = replace(supports, **{key: typed(key, value, bool)})
    if Channel.EDCH in parameters.channels:
        supports = replace(supports, modulations=(Modulation.BPSK, *supports.modulations))
    with document.at(entries[next(iter(widths))][0] if widths else ()):
        return replace(parameters, fixed_point=UserFixedPoint(**widths)), supports

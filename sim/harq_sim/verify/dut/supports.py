"""What a design's file says that the design is, and what it claims to do."""

from dataclasses import fields, replace
from decimal import Decimal
from typing import Any

from harq_golden import Channel, HarqError, Modulation
from harq_golden.errors import whole_number
from harq_golden.formats.names import look_up
from harq_rtl import Parameters
from harq_tb.beats import SAMPLES, SOFT_VALUES
from harq_tb.cores import released
from harq_tb.design import Design
from harq_tb.prediction.tolerant import LEAST_LIMIT, TOLERANT
from harq_tb.space import Supports
from harq_tb.user_design import UserDesign, UserFixedPoint

from ...files.toml import Document, Entries, typed

_WIDTHS = ("iq_width", "soft_width")
_SIZES = ("max_tb_size", "capacity", "processes")
_LIMITS = ("max_n_data", "max_n_ir")
_NUMBERS = ("tolerance_db", "llr_scale")
_TOLERANCES = 0.01, 3
_LEAST_SCALE, _LEAST_WIDTH = 0.25, 3
_IQ_WIDTH = UserFixedPoint().iq_width
_KEYS = ("channels", *_WIDTHS, *_SIZES, *(field.name for field in fields(Supports)))


def claimed_design(document: Document, entries: Entries) -> UserDesign:
    """The design that `core` and `[supports]` describe, as yet without sources."""
    place, name = entries["core"]
    with document.at(place):
        cores = {c.name: c for c in released() if c.is_plain}
        core = look_up("core", typed("core", name, str), cores)
    place, table = entries.get("supports", ((), {}))
    with document.at(place):
        claims = document.entries(place, typed("supports", table, dict), _KEYS)
    parameters, supports = _supports(document, claims, core)
    design = UserDesign.like(core, parameters=parameters, supports=supports)
    checks = {
        "tolerance_db": _check_tolerance,
        "input_width": _check_input,
        "llr_scale": _check_scale,
    }
    for key, check in checks.items():
        if key in claims:
            with document.at(claims[key][0]):
                check(core, design)
    return design


def _check_tolerance(core: Design, design: Design) -> None:
    if core.model not in TOLERANT:
        names = ", ".join(each.name for each in released() if each.model in TOLERANT)
        raise HarqError(
            f"the core {core.name} rounds nothing, so it must be exact;"
            f" tolerance_db is for these cores: {names}"
        )
    _check_range("tolerance_db", design.supports.tolerance_db, *_TOLERANCES)


def _check_input(core: Design, design: Design) -> None:
    if design.supports.tolerance_db is None or core.sink != SOFT_VALUES:
        raise HarqError(
            "input_width is only for a soft_buffer with tolerance_db; any other design has"
            " soft_width on all its ports"
        )
    most = design.parameters.fixed_point.iq_width
    _check_range("input_width", design.supports.input_width, _LEAST_WIDTH, most)


def _check_scale(core: Design, design: Design) -> None:
    if design.supports.tolerance_db is None or core.sink == SAMPLES:
        raise HarqError(
            "llr_scale is only for the input of a soft_buffer or a decoder with tolerance_db;"
            " the scale of an output is free"
        )
    most = design.sink_format.soft_limit / LEAST_LIMIT
    _check_range("at this width, llr_scale", design.supports.llr_scale, _LEAST_SCALE, most)


def _check_range(name: str, value: float | None, least: float, most: float) -> None:
    if value is not None and not least <= value <= most:
        raise HarqError(f"{name} must be from {least:g} to {most:.3g}, not {value:g}")


def _supports(document: Document, entries: Entries, core: Design) -> tuple[Parameters, Supports]:
    # One engine gives a slow decoder the most time before it is said to hang.
    parameters, supports = Parameters(channels=(Channel.HSDSCH,), engines=1), Supports()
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
            elif key == "input_width":
                supports = replace(supports, input_width=typed(key, value, int))
            elif key in _NUMBERS:
                number: Any = float(Decimal(typed(key, value, Decimal, int)))
                supports = replace(supports, **{key: number})
            else:
                supports = replace(supports, **{key: typed(key, value, bool)})
    if Channel.EDCH in parameters.channels:
        supports = replace(supports, modulations=(Modulation.BPSK, *supports.modulations))
    with document.at(entries[next(iter(widths))][0] if widths else ()):
        widest = max(widths.get("soft_width", 0), supports.input_width or 0)
        if SAMPLES not in (core.sink, core.source) and widest > _IQ_WIDTH:
            # It meets no sample, so their width must not limit that of its soft values.
            widths.setdefault("iq_width", UserFixedPoint.WIDEST_SAMPLE)
        return replace(parameters, fixed_point=UserFixedPoint(**widths)), supports

"""A transmission's file as the decoder takes it: LLRs, or symbols."""

import numpy as np

from harq_golden import Format, HarqError
from harq_golden.arrays import Reals, Symbols
from harq_golden.constellation.fixed_point import sample_unit
from harq_golden.signs import ambiguous, one_sided

from .load import SOFT_TYPES, SYMBOL_TYPES, load_soft, load_symbols, type_of
from .manifest import listing
from .text import Source, name_of

RECEIVED_TYPES = ("llr", *SYMBOL_TYPES, "f32")
_OFFSETS = [2 ** (width - 1) for width in range(6, 33)]


def holds_samples(
    path: Source,
    file_type: str | None,
    soft_width: int | None,
    iq_width: int | None,
    esn0: float | None,
) -> bool:
    """Whether a file is I/Q. If neither its type nor a manifest tells, the options do."""
    form = type_of(path, file_type, RECEIVED_TYPES)
    if form not in SOFT_TYPES or form not in SYMBOL_TYPES:
        return form in SYMBOL_TYPES
    if kind := listing(path).get("kind"):
        return bool(kind == "iq")
    is_iq = esn0 is not None or iq_width is not None
    if is_iq and soft_width is not None:
        raise HarqError(f"{name_of(path)}: the options are for soft values and for I/Q; keep one")
    return is_iq


def load_received(
    path: Source, fmt: Format, is_iq: bool, file_type: str | None, width: int | None, signed: bool
) -> Reals | Symbols:
    """Values of a known `width` are in the scale of docs/fixed-point.md, which is taken out.

    Unless it is `signed` or one of our own exports, a file must show its sign.
    """
    listed = listing(path)
    values: Reals | Symbols
    if is_iq:
        values = load_symbols(path, fmt.symbols, file_type=file_type, iq_width=width)
        if width := width or listed.get("iq_width"):
            _check_range(path, values.view(np.float64), width)
            values = values / (sample_unit(width, fmt.modulation) * fmt.modulation.energy**0.5)
    else:
        values, width = load_demapped(path, fmt, file_type, width)
        values = values / 2.0 ** (width - 5) if width else values
    if not (signed or listed) and _lacks_sign(values):
        raise ambiguous(f"{name_of(path)}: the values", "--signed")
    return values


def load_demapped(
    path: Source, fmt: Format, file_type: str | None, width: int | None
) -> tuple[Reals, int | None]:
    """One transmission's soft values in channel order, unscaled, and their width if it is known."""
    listed = listing(path)
    values = load_soft(path, fmt.n_data, file_type=file_type, soft_width=width)
    if listed.get("stage", "rx_demapped") != "rx_demapped":
        raise HarqError(
            f"{name_of(path)}: holds the stage {listed['stage']}, which is not in channel order;"
            " give rxN_demapped"
        )
    width = width or listed.get("soft_width")
    _check_range(path, values, width)
    return values, width


def _lacks_sign(values: Reals | Symbols) -> bool:
    """One size throughout is a clean block of zeros, unless it is silence in offset binary."""
    silent = values.real[0] in _OFFSETS and (values.real == values.real[0]).all()
    return bool((silent or one_sided(values.real).size) and values.imag.min() >= 0)


def _check_range(path: Source, values: Reals, width: int | None) -> None:
    """A dump of unsigned decimals has 253 for -3."""
    if width and (wrong := abs(values + 0.5) > 2 ** (width - 1)).any():
        raise HarqError(
            f"{name_of(path)}: value {wrong.argmax() + 1} is {values[wrong][0]:g}, which does not"
            f" fit in {width} signed bits; write decimals with their sign"
        )

"""A transmission's file as the decoder takes it: LLRs, or symbols of mean energy 1."""

import numpy as np

from harq_golden import FixedPoint, Format, HarqError
from harq_golden.arrays import Reals, Symbols

from .load import SYMBOL_TYPES, WORD_TYPES, load_soft, load_symbols, type_of
from .manifest import listing
from .text import Source, name_of

RECEIVED_TYPES = ("llr", *SYMBOL_TYPES)


def holds_samples(
    path: Source,
    file_type: str | None,
    soft_width: int | None,
    iq_width: int | None,
    esn0: float | None,
) -> bool:
    """Whether a file is I/Q. If neither its type nor a manifest tells, the options do."""
    form = type_of(path, file_type, RECEIVED_TYPES)
    if form in ("llr", "iq", "sigmf"):
        return form != "llr"
    if kind := listing(path).get("kind"):
        return bool(kind == "iq")
    is_iq = esn0 is not None or iq_width is not None
    if is_iq and soft_width is not None:
        raise HarqError(f"{name_of(path)}: the options are for soft values and for I/Q; keep one")
    return is_iq


def load_received(
    path: Source, fmt: Format, is_iq: bool, file_type: str | None, width: int | None
) -> Reals | Symbols:
    """Values of a known `width` are in the scale of docs/fixed-point.md, which is taken out."""
    listed = listing(path)
    if not is_iq:
        values, width = load_demapped(path, fmt, file_type, width)
        return values / 2.0 ** (width - 5) if width else values
    samples = load_symbols(path, fmt.symbols, file_type=file_type, iq_width=width)
    if width := width or listed.get("iq_width"):
        _check_range(path, samples.view(np.float64), width)
        unit = FixedPoint(width, 3).unit(fmt.modulation)
        return samples / (unit * fmt.modulation.energy**0.5)
    if type_of(path, file_type, SYMBOL_TYPES) in WORD_TYPES:
        raise HarqError(f"{name_of(path)}: give --iq-width, which sets the scale of its samples")
    return samples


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


def _check_range(path: Source, values: Reals, width: int | None) -> None:
    """A dump of unsigned decimals has 253 for -3."""
    if width and (wrong := abs(values + 0.5) > 2 ** (width - 1)).any():
        raise HarqError(
            f"{name_of(path)}: value {wrong.argmax() + 1} is {values[wrong][0]:g}, which does not"
            f" fit in {width} signed bits; write decimals with their sign"
        )

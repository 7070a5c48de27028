"""One reader for each kind of data, in any form. The suffix tells the form, unless it is given."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import PurePath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harq_golden import HarqError
from harq_golden.arrays import Bits, Reals, Symbols
from harq_golden.errors import whole_number
from harq_golden.formats.names import look_up

from .arrays import as_vector, read_mat, read_npy, read_raw, read_sigmf
from .bits import read_bits
from .c_arrays import read_c_array
from .manifest import outdated_listing, packing_of, require_if_outdated
from .memories import read_coe, read_dump, read_mif
from .soft import read_iq, read_llrs
from .table import DoubtfulHeaderError
from .text import Source, name_of
from .words import MAX_WIDTH, BitOrder, Words

WORD_TYPES = ("hex", "memb", "coe", "mif", "c")
_RAW = {"u8": "u1", "f32": "<f4", "cf32": "<c8", "ci16": "(2,)<i2"}
_ARRAYS: dict[str, Callable[[Source], NDArray[Any]]] = {
    "npy": read_npy,
    "mat": read_mat,
    "sigmf": read_sigmf,
    **{name: partial(read_raw, dtype=dtype) for name, dtype in _RAW.items()},
}

# The first of each is the type of a file whose suffix tells none.
BIT_TYPES = ("bits", *WORD_TYPES, "npy", "mat", "u8")
SOFT_TYPES = ("llr", *WORD_TYPES, "npy", "mat", "f32")
SYMBOL_TYPES = ("iq", *WORD_TYPES, "npy", "mat", "sigmf", "cf32", "ci16")

_SUFFIXES = {name: name for name in (*BIT_TYPES, *_RAW, "llr", "iq")} | {
    "memh": "hex",
    "h": "c",
    **dict.fromkeys(("sigmf-meta", "sigmf-data"), "sigmf"),
    **dict.fromkeys(("cfile", "fc32"), "cf32"),
    **dict.fromkeys(("cs16", "sc16"), "ci16"),
}


def load_bits(
    path: Source,
    length: int | None = None,
    *,
    file_type: str | None = None,
    bit_order: BitOrder | str | None = None,
    word_width: int | None = None,
) -> Bits:
    """`length` bits, or else as many as the file or its manifest states, or else all that it holds.

    `bit_order` and `word_width` describe words. Those left out come from the file or its
    manifest. Failing that, the highest bit is first, and a word is as wide as its digits.
    """
    form = type_of(path, file_type, BIT_TYPES)
    if form in WORD_TYPES:
        words, length, order, width = packed_bits(path, form, length, bit_order, word_width)
        return words.bits(length, order, width)
    order, width = _checked(bit_order, word_width)
    if order is BitOrder.LSB or width not in (None, 1):
        option = "--bit-order" if order is BitOrder.LSB else "--word-width"
        raise HarqError(
            f"{name_of(path)}: {option} is for hex words and other memory images;"
            " name the file .hex or .memb, or give --file-type"
        )
    bits = plain_bits(path, form, length)
    if len(bits) != outdated_listing(path).get("length"):
        require_if_outdated(path, tb_size=length)
    return bits


def plain_bits(path: Source, form: str, length: int | None) -> Bits:
    """Those of a file that has no words."""
    name, (length,) = name_of(path), packing_of(path, "bits", length)
    if form == "bits":
        return read_bits(path, length)
    values = as_vector(_ARRAYS[form](path), name, length, "bits")
    if (wrong := (values != 0) & (values != 1)).any():
        raise HarqError(f"{name}: value {wrong.argmax() + 1} is {values[wrong][0]}, not 0 or 1")
    return (values == 1).astype(np.uint8)


def load_soft(
    path: Source,
    length: int | None = None,
    *,
    file_type: str | None = None,
    soft_width: int | None = None,
) -> Reals:
    """`length` soft values as the file has them, unscaled, or else all that it holds.

    A word is one two's-complement value of `soft_width` bits. That may be left out where the
    file or its manifest tells it.
    """
    form, name = type_of(path, file_type, SOFT_TYPES), name_of(path)
    width = _width("the soft width", soft_width, 2, 32)
    require_if_outdated(path, soft_width=width)
    length, width = packing_of(path, "soft", length, soft_width=width)
    if form == "llr":
        return read_llrs(path, length)
    if form in WORD_TYPES:
        words = _words(path, form, length)
        values = words.signed(length, width, "soft values", "--soft-width")
    else:
        values = as_vector(_ARRAYS[form](path), name, length, "soft values")
    if np.iscomplexobj(values):
        raise HarqError(f"{name}: holds complex numbers, not soft values")
    if set(values.tolist()) == {0, 1}:
        raise HarqError(f"{name}: holds bits, not LLRs; write +1 for a 0 and -1 for a 1")
    return values.astype(np.float64)


def load_symbols(
    path: Source,
    length: int | None = None,
    *,
    file_type: str | None = None,
    iq_width: int | None = None,
) -> Symbols:
    """`length` samples as I + jQ, as the file has them, unscaled, or else all that it holds.

    A word has I in its low `iq_width` bits and Q above, both in two's complement. The width may
    be left out where the file or its manifest tells it.
    """
    form, name = type_of(path, file_type, SYMBOL_TYPES), name_of(path)
    width = _width("the I/Q width", iq_width, 2, 16)
    require_if_outdated(path, iq_width=width)
    length, width = packing_of(path, "iq", length, iq_width=width)
    if form == "iq":
        return read_iq(path, length)
    if form in WORD_TYPES:
        array = _pairs(_words(path, form, length), form, length, width)
    else:
        array = _ARRAYS[form](path)
    if not np.iscomplexobj(array):
        if array.ndim != 2 or array.shape[1] != 2:
            raise HarqError(f"{name}: save I/Q as complex numbers, or as two columns")
        array = array[:, 0] + 1j * array[:, 1]
    return as_vector(array, name, length, "samples").astype(np.complex128)


def type_of(path: Source, given: str | None, types: tuple[str, ...]) -> str:
    """One of `types`: the one given, or else the one that the suffix names, or else the first."""
    if given is not None:
        return look_up("file type", given, {name: name for name in types})
    suffix = PurePath(path).suffix.lower().removeprefix(".")
    # Hex or binary words made of digits alone would pass for decimal numbers.
    if suffix == "mem" and "bits" not in types:
        raise HarqError(f"{path}: .mem could be hex or binary; give its file type, hex or memb")
    if (form := _SUFFIXES.get(suffix, types[0])) not in types:
        wanted = ", ".join(types)
        raise HarqError(f"{path}: this command reads files of type {wanted}, not .{suffix}")
    return form


def _width(name: str, width: int | None, least: int, most: int) -> int | None:
    return None if width is None else whole_number(name, width, least, most)


def _checked(order: str | None, width: int | None) -> tuple[BitOrder | None, int | None]:
    return None if order is None else BitOrder(order), _width("the word width", width, 1, MAX_WIDTH)


def packed_bits(
    path: Source,
    form: str,
    length: int | None,
    order: str | None,
    width: int | None,
    *,
    is_dump: bool = False,
) -> tuple[Words, int | None, BitOrder | None, int | None]:
    """The words, with their length, order and width: as given, as stated, or as listed.

    A design's dump is judged by all that it holds, so it needs no length.
    """
    order, width = _checked(order, width)
    words = _words(path, form, length)
    order, width = order or words.bit_order, width or words.width
    if is_dump:
        require_if_outdated(path, dump_bit_order=order, word_width=width)
    else:
        length = length or words.length
        require_if_outdated(path, tb_size=length, bit_order=order, word_width=width)
    length, order, width = packing_of(path, "bits", length, bit_order=order, word_width=width)
    return words, length, *_checked(order, width)


def _words(path: Source, form: str, length: int | None) -> Words:
    if form in ("hex", "memb"):
        return read_dump(path, 16 if form == "hex" else 2, counted=length is not None)
    if form == "c":
        return read_c_array(path, counted=length is not None)
    return read_coe(path) if form == "coe" else read_mif(path)


def dumped(load: Callable[[int | None], NDArray[Any]], *due: int) -> NDArray[Any]:
    """A design's output may have any length, but only a `due` one rules out pandas' header."""
    try:
        return load(None)
    except DoubtfulHeaderError:
        for length in due[1:]:
            with suppress(HarqError):
                return load(length)
        return load(due[0])


def _pairs(words: Words, form: str, length: int | None, width: int | None) -> NDArray[Any]:
    name = words.table.name
    if form == "c" and words.radix == 10:  # I and Q are separate numbers.
        if words.has_two_rows:
            raise HarqError(f"{name}: two rows could be pairs, or all I and all Q; write one row")
        values = words.signed(length and 2 * length, width, "numbers (I and Q)", "--iq-width")
        if len(values) % 2:
            raise words.table.fault(words.table.rows[-1].line, "the last I lacks its Q")
        return values.reshape(-1, 2)
    if width is None:
        if not (whole := words.evident_width()) or whole % 2:
            raise HarqError(f"{name}: does not tell where I ends and Q begins; give --iq-width")
        width = whole // 2
    packed = words.signed(length, 2 * width, "samples", "--iq-width")
    half = 1 << width - 1
    return np.stack([(packed + half) % (2 * half) - half, packed >> width], axis=-1)

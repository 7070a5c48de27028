"""The tags of a level 5 MAT-file. SciPy trusts them: it unpacks any size, and can crash."""

import struct
import zlib

from harq_golden import HarqError

from .text import MAX_BYTES

_HEADER_BYTES = 128
_COMPRESSED = 15
_NUMBER_TYPES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13)  # From miINT8 to miUINT64.
_NUMBER_CLASSES = range(6, 16)  # From mxDOUBLE_CLASS to mxUINT64_CLASS.
_COMPLEX = 0x800


def check_layout(data: bytes, name: str) -> None:
    """Lets only small arrays of numbers through. Damage may raise any exception."""
    order = "<" if data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    start, room = _HEADER_BYTES, MAX_BYTES
    while start < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, start)
        variable, start = data[start : start + 8 + size], start + 8 + size
        if start > len(data):
            raise ValueError("the file is cut short")
        if kind == _COMPRESSED:
            variable = zlib.decompressobj().decompress(variable[8:], room + 1)
        if (room := room - len(variable)) < 0:
            raise HarqError(f"{name}: unpacks to more than the limit of {MAX_BYTES >> 20} MiB")
        (flags,) = struct.unpack_from(f"{order}I", variable, 16)
        if flags & 0xFF not in _NUMBER_CLASSES:
            raise HarqError(
                f"{name}: holds no array of numbers, but text, a struct, a cell or a sparse matrix;"
                " save one plain row or column"
            )
        _shape, _name, *parts = _types(variable, order, 4 if flags & _COMPLEX else 3)
        if not set(parts).issubset(_NUMBER_TYPES):
            raise ValueError("the values have no type of number")


def _types(variable: bytes, order: str, count: int) -> list[int]:
    """Those of the elements after a variable's flags."""
    types, start = [], 24
    for _ in range(count):
        kind, size = struct.unpack_from(f"{order}II", variable, start)
        is_small = kind >> 16  # Then its size and its data are within the tag.
        types.append(kind & 0xFFFF)
        start += 8 if is_small else 8 + size + -size % 8
    return types

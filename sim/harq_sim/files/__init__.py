"""Readers for users' files. Each gives the file, line and cause of what it cannot trust."""

from .bits import BitOrder, read_bits, read_hex
from .schemes import find_scheme, read_scheme
from .soft import read_iq, read_llrs

__all__ = [
    "BitOrder",
    "find_scheme",
    "read_bits",
    "read_hex",
    "read_iq",
    "read_llrs",
    "read_scheme",
]

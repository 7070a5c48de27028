"""Readers for users' files. Each gives the file, line and cause of what it cannot trust."""

from .bits import read_bits
from .load import load_bits, load_soft, load_symbols
from .manifest import read_manifest
from .memories import read_hex
from .schemes import find_scheme, read_scheme
from .soft import read_iq, read_llrs
from .words import BitOrder

__all__ = [
    "BitOrder",
    "find_scheme",
    "load_bits",
    "load_soft",
    "load_symbols",
    "read_bits",
    "read_hex",
    "read_iq",
    "read_llrs",
    "read_manifest",
    "read_scheme",
]

"""Readers for users' files. Each gives the file, line and cause of what it cannot trust."""

from .load import load_bits, load_soft, load_symbols
from .manifest import read_manifest
from .schemes import find_scheme, read_scheme
from .words import BitOrder

__all__ = [
    "BitOrder",
    "find_scheme",
    "load_bits",
    "load_soft",
    "load_symbols",
    "read_manifest",
    "read_scheme",
]

"""Readers for users' files. Each gives the file, line and cause of what it cannot trust."""

from .bits import BitOrder, read_bits, read_hex
from .soft import read_iq, read_llrs

__all__ = ["BitOrder", "read_bits", "read_hex", "read_iq", "read_llrs"]

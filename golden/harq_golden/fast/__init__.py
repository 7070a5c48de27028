"""The compiled turbo decoder, and the integer numpy decoder whose decisions it equals."""

from .decoder import decode_compiled
from .integer import decode_integer

__all__ = ["decode_compiled", "decode_integer"]

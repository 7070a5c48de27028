"""The compiled decoders, and the integer numpy turbo decoder that the first of them equals."""

from .decoder import decode_compiled
from .integer import decode_integer
from .modem import decode_modem_compiled
from .viterbi import viterbi_compiled

__all__ = ["decode_compiled", "decode_integer", "decode_modem_compiled", "viterbi_compiled"]

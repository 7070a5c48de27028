"""Files of 0 and 1."""

import re

from harq_golden.arrays import Bits

from .cells import Syntax
from .table import read_table
from .text import Source
from .words import as_array

_BITS = Syntax(
    re.compile(
        r"(?:0b|0x(?=.$))?(?P<run>[01][01_]*)|(?P<real>[01])(?:\.0*)?(?:e[+-]?0+)?|true|false",
        re.IGNORECASE,
    ),
    "made of 0 and 1; hexadecimal words belong in a .hex file",
    decimals=True,
    addresses=True,
)


def read_bits(source: Source, length: int | None = None) -> Bits:
    """The bits of a file of 0 and 1, which must number `length` if that is given."""
    table = read_table(source, _BITS, counted=length is not None)
    matches = filter(None, map(_BITS.value.fullmatch, table.cells))
    runs = (match["run"] or match["real"] or "10"[match[0].lower() == "false"] for match in matches)
    digits = "".join(runs).replace("_", "")
    if length is not None and len(digits) != length:
        raise table.wrong_length(len(digits), length, "bits")
    return as_array(digits)

"""Memory images: $readmemh and $readmemb files, Xilinx COE and Intel MIF."""

import re
from dataclasses import replace
from itertools import cycle, takewhile

from .cells import Row, Syntax
from .scanner import Scanner
from .table import Table, read_table
from .text import MAX_VALUES, Source, name_of, quoted, read_whole, uncommented
from .words import MAX_WIDTH, BitOrder, Words

_SYNTAX = {
    2: Syntax(re.compile(r"(?:0b_?)?[01][01_]*", re.I), "a binary word", addresses=True),
    8: Syntax(re.compile(r"[0-7]+"), "an octal word"),
    10: Syntax(re.compile(r"[+-]?[0-9]+"), "a whole decimal number"),
    16: Syntax(
        re.compile(r"(?:0x_?)?[0-9a-f][0-9a-f_]*", re.I), "a hexadecimal word", addresses=True
    ),
}
_MIF_RADIX = {"bin": 2, "oct": 8, "dec": 10, "uns": 10, "hex": 16}

# In a COE file a semicolon ends a statement and starts a comment. What could be a value or the
# next statement stays, to be read or refused.
_COE_COMMENT = re.compile(
    r"^[ \t]*;.*\S.*|(?<=;)(?![ \t]*(?:memory_init|(?:(?:0x|-)?[\da-f]++[ \t]*)+(?:[,;]|$))).*",
    re.I | re.M,
)
_MIF_COMMENT = re.compile(r"--.*|%[^%]*%|(?://|#).*")
_ZERO = re.compile(r"(?:0x)?[0_]+", re.I)
_TELLING_ZEROS = 32
_PACKING = re.compile(
    r"(?<![\w.])([1-9]\d{0,8})\s+bits\s+in\s+words\s+of\s+([1-9]\d{0,2})\W+(msb|lsb)\s+first",
    re.I,
)


def read_dump(source: Source, radix: int, *, counted: bool) -> Words:
    table = read_table(source, _SYNTAX[radix], counted=counted)
    return _as_stated(Words(table, radix), table.preamble)


def _as_stated(words: Words, text: str) -> Words:
    """With the length and the packing that a comment in `text` states, as an export's does."""
    if not (stated := _PACKING.search(text)):
        return words
    width = words.agreed_width(int(stated[2]))
    return replace(words, length=int(stated[1]), width=width, bit_order=BitOrder(stated[3]))


def read_coe(source: Source) -> Words:
    whole = read_whole(source)
    text = Scanner(source, uncommented(whole, name_of(source)), _COE_COMMENT)
    radix = text.take(
        r"(?:memory_initialization_)?radix\s*=\s*(2|10|16)\s*;[\s;]*",
        "memory_initialization_radix = 2, 10 or 16;",
    )
    text.take(r"(?:memory_initialization_vector|coefdata)\s*=", "memory_initialization_vector =")
    rows = text.values(text.take(r"([^;]*)", "the values").span(1), _SYNTAX[int(radix[1])])
    text.take(r";[\s;]*", "a semicolon after the last value")
    text.take(r"\Z", "nothing after the semicolon that ends the values")
    return _as_stated(Words(Table(text.name, rows), int(radix[1])), whole)


def read_mif(source: Source) -> Words:
    whole = read_whole(source)
    text = Scanner(source, whole, _MIF_COMMENT)
    text.take(r"(?=\w+\s*=)", "WIDTH = (for a Xilinx .mif, give --file-type memb)")
    settings: dict[str, int] = {}
    while setting := text.accept(r"(width|depth|address_radix|data_radix)\s*=\s*"):
        if (key := setting[1].lower()) in settings:
            raise text.fault(f"{key.upper()} is given twice")
        if key.endswith("radix"):
            name = text.take(r"(bin|oct|dec|uns|hex)\s*;", "BIN, OCT, DEC, UNS or HEX;")
            settings[key] = _MIF_RADIX[name[1].lower()]
        else:
            most = MAX_WIDTH if key == "width" else MAX_VALUES
            settings[key] = int(text.take(r"([0-9]{1,9})\s*;", "a number and a semicolon")[1])
            if not 1 <= settings[key] <= most:
                raise text.fault(f"{key.upper()} must be from 1 to {most}")
    text.take(r"content\s+begin\b", "CONTENT BEGIN")
    if not {"width", "depth"} <= settings.keys():
        raise text.fault("WIDTH and DEPTH must come before CONTENT")
    depth, width, radix = settings["depth"], settings["width"], settings.get("data_radix", 16)
    rows, fixed = _mif_content(text, depth, settings.get("address_radix", 16), _SYNTAX[radix])
    text.take(r"\Z", "nothing after END;")
    zeros = len(list(takewhile(lambda row: _ZERO.fullmatch(row.cells[0]), reversed(rows))))
    is_filled = 0 < zeros < depth and (depth - 1 not in fixed or zeros * width >= _TELLING_ZEROS)
    table = Table(text.name, rows)
    return _as_stated(Words(table, radix, width, zero_filled=is_filled), whole)


def _mif_content(
    text: Scanner, depth: int, address_radix: int, syntax: Syntax
) -> tuple[list[Row], set[int]]:
    """The words, and the addresses outside a range.

    A range sets a background, which later entries may cover. No other word is set twice.
    """
    rows: dict[int, Row] = {}
    fixed: set[int] = set()
    work = 0
    while not text.accept(r"end\b\s*;?"):
        place = text.take(
            r"(?:(\w{1,32})|\[\s*(\w{1,32})\s*\.\.\s*(\w{1,32})\s*\])\s*:", "an address or END;"
        )
        try:
            first, *last = (int(each, address_radix) for each in place.groups() if each)
        except ValueError:
            raise text.fault(f"{quoted(place[0])} is not in the ADDRESS_RADIX") from None
        values = text.values(text.take(r"([^;:]*);", "values and a semicolon").span(1), syntax)
        addresses = range(first, last[0] + 1 if last else first + len(values))
        if addresses.stop > depth or len(addresses) < len(values):
            raise text.fault(f"the values do not fit their addresses in a DEPTH of {depth}")
        if (work := work + len(addresses)) > 2 * MAX_VALUES:
            raise text.fault(f"more than the limit of {MAX_VALUES} values")
        if fixed.intersection(addresses):
            raise text.fault("an address is given twice")
        fixed.update(() if last else addresses)
        rows.update(zip(addresses, cycle(values)))
    if len(rows) < depth:
        missing = next(address for address in range(depth) if address not in rows)
        raise text.fault(f"word {missing} of {depth} has no value")
    return [rows[address] for address in range(depth)], fixed

"""Memory images: $readmemh and $readmemb files, Xilinx COE, Intel MIF and C arrays."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

from simpleeval import simple_eval

from harq_golden import HarqError

from .table import MAX_VALUES, Row, Syntax, Table, objection, read_table
from .text import Source, name_of, quoted, read_whole, uncommented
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
_C_SIZES = {"char": 8, "short": 16, "int": 32, "unsigned": 32}
_C_DEFINED = re.compile(r"(?:\bdefine[ \t]+(\w++)[ \t]|\b(\w++)\s*+=)([^\n;,}]{1,80})")
_C_COMMENT = re.compile(r"/\*(?s:.*?)(?:\*/|\Z)|//.*")
_PACKING = re.compile(
    r"(?<![\w.])([1-9]\d{0,8})\s+bits\s+in\s+words\s+of\s+([1-9]\d{0,2})\W+(msb|lsb)\s+first",
    re.I,
)


def read_dump(source: Source, radix: int, *, counted: bool) -> Words:
    table = read_table(source, _SYNTAX[radix], counted=counted)
    return _as_stated(Words(table, radix), "\n".join(text for _, text in table.preamble))


def _as_stated(words: Words, text: str) -> Words:
    """With the length and the packing that a comment in `text` states, as an export's does."""
    if not (stated := _PACKING.search(text)):
        return words
    width = words.agreed_width(int(stated[2]))
    return replace(words, length=int(stated[1]), width=width, bit_order=BitOrder(stated[3]))


def read_coe(source: Source) -> Words:
    whole = read_whole(source)
    text = _Text(source, uncommented(whole, name_of(source)), _COE_COMMENT)
    radix = text.take(
        r"(?:memory_initialization_)?radix\s*=\s*(2|10|16)\s*;[\s;]*",
        "memory_initialization_radix = 2, 10 or 16;",
    )
    text.take(r"(?:memory_initialization_vector|coefdata)\s*=", "memory_initialization_vector =")
    words = text.words(text.take(r"([^;]*)", "the values").span(1), int(radix[1]))
    text.take(r";[\s;]*", "a semicolon after the last value")
    text.take(r"\Z", "nothing after the semicolon that ends the values")
    return _as_stated(words, whole)


def read_mif(source: Source) -> Words:
    whole = read_whole(source)
    text = _Text(source, whole, _MIF_COMMENT)
    text.take(r"(?=\w+\s*=)", "WIDTH = (for a Xilinx .mif, give --file-type memb)")
    settings: dict[str, int] = {}
    while setting := text.accept(r"(width|depth|address_radix|data_radix)\s*=\s*"):
        if (key := setting[1].lower()) in settings:
            raise text.fault(f"{key.upper()} is given twice")
        if key.endswith("radix"):
            radix = text.take(r"(bin|oct|dec|uns|hex)\s*;", "BIN, OCT, DEC, UNS or HEX;")
            settings[key] = _MIF_RADIX[radix[1].lower()]
        else:
            most = MAX_WIDTH if key == "width" else MAX_VALUES
            settings[key] = int(text.take(r"([0-9]{1,9})\s*;", "a number and a semicolon")[1])
            if not 1 <= settings[key] <= most:
                raise text.fault(f"{key.upper()} must be from 1 to {most}")
    text.take(r"content\s+begin\b", "CONTENT BEGIN")
    if not {"width", "depth"} <= settings.keys():
        raise text.fault("WIDTH and DEPTH must come before CONTENT")
    data_radix = settings.get("data_radix", 16)
    depth, width = settings["depth"], settings["width"]
    rows, fixed = _mif_content(text, depth, settings.get("address_radix", 16), data_radix)
    text.take(r"\Z", "nothing after END;")
    zeros = len(list(takewhile(lambda row: _ZERO.fullmatch(row.cells[0]), reversed(rows))))
    is_filled = 0 < zeros < depth and (depth - 1 not in fixed or zeros * width >= _TELLING_ZEROS)
    table = Table(text.name, [], rows)
    return _as_stated(Words(table, data_radix, width, zero_filled=is_filled), whole)


def _mif_content(
    text: "_Text", depth: int, address_radix: int, radix: int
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
        values = text.words(text.take(r"([^;:]*);", "values and a semicolon").span(1), radix)
        cells = values.table.cells
        addresses = range(first, last[0] + 1 if last else first + len(cells))
        if addresses.stop > depth or len(addresses) < len(cells):
            raise text.fault(f"the values do not fit their addresses in a DEPTH of {depth}")
        if (work := work + len(addresses)) > 2 * MAX_VALUES:
            raise text.fault(f"more than the limit of {MAX_VALUES} values")
        if fixed.intersection(addresses):
            raise text.fault("an address is given twice")
        fixed.update(() if last else addresses)
        for count, address in enumerate(addresses):
            rows[address] = Row(values.table.rows[0].line, [cells[count % len(cells)]])
    if len(rows) < depth:
        missing = next(address for address in range(depth) if address not in rows)
        raise text.fault(f"word {missing} of {depth} has no value")
    return [rows[address] for address in range(depth)], fixed


def read_c_array(source: Source, *, counted: bool) -> Words:
    """The one array of a C file. Our own headers state their packing in macros."""
    text = _Text(source, read_whole(source), _C_COMMENT)
    opening = r"(?<=\])\s*=\s*\{"
    if (count := len(re.findall(opening, text.text))) != 1:
        raise HarqError(f"{text.name}: holds {count} arrays with values; give a file with one")
    head = text.take(rf"(?s:.*?){opening}", "an array")[0]
    body = text.take(r"([^;]*)\}\s*;", "values and then };")
    start, stop = body.span(1)
    radix = 16 if re.search(r"0x", body[1], re.I) else 10
    literal = r"0x[\da-f]+" if radix == 16 else r"[+-]?(?:0|[1-9][0-9]*)"
    rows = []
    for line, cell in text.cells(start, stop, r"[^\s,{}]+"):
        if not (match := re.fullmatch(rf"({literal})u?l{{0,2}}", cell, re.I)):
            kind = "hexadecimal, as others are" if radix == 16 else "a whole decimal number"
            raise HarqError(f"{text.name}:{line}: {quoted(cell)} is not {kind}")
        rows.append(Row(line, [match[1]]))
    # C fills a short array, or a short row, with zeros that are not in the file.
    declared = re.search(r"(?:\[[^][]*\]\s*)*=\s*\{$", head[-200:])
    shape = re.findall(r"\[([^]]*)\]", declared[0]) if declared else []
    sizes = [_c_constant(each, head) if each.strip() else 0 for each in shape[:3]]
    if None in sizes and not counted:
        cause = f"the file does not tell the array's size, {quoted(shape[sizes.index(None)])}"
        raise text.fault(f"{cause}; write it as a number, or give the block size")
    inner = {len(re.findall(r"[^\s,]+", row)) for row in re.findall(r"\{([^{}]*)\}", body[1])}
    total, columns = math.prod(each or 0 for each in sizes), (sizes[1:] or [1])[-1]
    if total not in (0, len(rows)) or (columns and inner - {columns}):
        raise text.fault(f"the {len(rows)} values do not fill the array as it is declared")
    width = re.search(r"#define \w+_WORD_WIDTH ([1-9][0-9]?)\b", head)
    order = re.search(r'#define \w+_BIT_ORDER "(msb|lsb)"', head)
    length = order and re.search(r"#define HARQ_\w+_LENGTH ([1-9][0-9]{0,8})\b", head)
    return Words(
        Table(text.name, [], rows),
        radix,
        int(width[1]) if width else None,
        BitOrder(order[1]) if order else None,
        int(length[1]) if length else None,
        _c_type(head),
    )


def _c_constant(expression: str, head: str) -> int | None:
    """The value of whole-number arithmetic on the macros and constants in `head`."""
    defined = {macro or name: f"({value})" for macro, name, value in _C_DEFINED.findall(head)}
    for _ in range(4):
        expression = re.sub(r"\b[A-Za-z_]\w*", lambda name: defined.get(name[0], "?"), expression)
        if len(expression) > 200:
            return None
    try:
        return int(simple_eval(re.sub(r"(?i)(?<=\d)[ul]+\b", "", expression).replace("/", "//")))
    except Exception:  # Anything but arithmetic.
        return None


def _c_type(head: str) -> str:
    """The intN_t or uintN_t of the declaration that ends `head`, if its size is the usual one."""
    declaration = re.sub(r"(?m)^[ \t]*#.*", "", head).rpartition(";")[2]
    if exact := re.search(r"\bu?int\d+_t\b", declaration):
        return exact[0]
    words = re.findall(r"\w+", declaration)
    if "long" in words:  # One alone has 32 or 64 bits.
        size = 64 if words.count("long") == 2 else None
    else:
        size = next((bits for name, bits in _C_SIZES.items() if name in words), None)
    return f"{'u' * ('unsigned' in words)}int{size}_t" if size else ""


class _Text:
    """A file without its comments, taken piece by piece."""

    def __init__(self, source: Source, text: str, comment: re.Pattern[str]) -> None:
        self.name = name_of(source)
        self.text = comment.sub(lambda match: " " + "\n" * match[0].count("\n"), text)
        self._position = 0
        self._counted = 0, 1

    def accept(self, pattern: str) -> re.Match[str] | None:
        match = re.compile(rf"\s*+(?:{pattern})", re.I).match(self.text, self._position)
        self._position = match.end() if match else self._position
        return match

    def take(self, pattern: str, expected: str) -> re.Match[str]:
        if match := self.accept(pattern):
            return match
        rest = self.text[self._position :].strip()
        if not rest:
            raise self.fault(f"the file ends too early; expected {expected}")
        self.accept("")
        raise self.fault(f"expected {expected}, but found {quoted(rest.splitlines()[0])}")

    def fault(self, cause: str) -> HarqError:
        return HarqError(f"{self.name}:{self._line(self._position)}: {cause}")

    def cells(self, start: int, stop: int, pattern: str) -> Iterator[tuple[int, str]]:
        if gap := re.compile(r",\s*,").search(self.text, start, stop):
            line = self._line(gap.end())
            raise HarqError(f"{self.name}:{line}: a value is missing beside a comma")
        count = 0
        for count, match in enumerate(re.compile(pattern).finditer(self.text, start, stop), 1):
            if count > MAX_VALUES:
                raise HarqError(f"{self.name}: more than the limit of {MAX_VALUES} values")
            yield self._line(match.start()), match[0]
        if not count:
            raise self.fault("the values are missing")

    def words(self, span: tuple[int, int], radix: int) -> Words:
        table = Table(self.name, [], [])
        for line, cell in self.cells(*span, r"[^\s,]+"):
            if not _SYNTAX[radix].value.fullmatch(cell):
                raise table.fault(line, objection(cell, _SYNTAX[radix]))
            table.rows.append(Row(line, [cell]))
        return Words(table, radix)

    def _line(self, position: int) -> int:
        """Counts on from the last answer, so that a long file is read once."""
        start, line = self._counted if self._counted[0] <= position else (0, 1)
        self._counted = position, line + self.text.count("\n", start, position)
        return self._counted[1]

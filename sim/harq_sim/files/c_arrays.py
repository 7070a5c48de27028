"""The one array of a C file."""

import math
import re

from simpleeval import simple_eval

from harq_golden import HarqError

from .cells import Row, Syntax
from .scanner import Scanner
from .table import Table
from .text import Source, quoted, read_whole
from .words import BitOrder, Words

_SYNTAX = {
    10: Syntax(re.compile(r"[+-]?(?:0|[1-9][0-9]*)u?l{0,2}", re.I), "a whole decimal number"),
    16: Syntax(re.compile(r"0x[0-9a-f]+u?l{0,2}", re.I), "hexadecimal, as others are"),
}
_SIZES = {"char": 8, "short": 16, "int": 32, "unsigned": 32}
_DEFINED = re.compile(r"(?:\bdefine[ \t]+(\w++)[ \t]|\b(\w++)\s*+=)([^\n;,}]{1,80})")
_COMMENT = re.compile(r"/\*(?s:.*?)(?:\*/|\Z)|//.*")


def read_c_array(source: Source, *, counted: bool) -> Words:
    """Our own headers state their packing in macros."""
    text = Scanner(source, read_whole(source), _COMMENT)
    opening = r"(?<=\])\s*=\s*\{"
    if (count := len(re.findall(opening, text.text))) != 1:
        raise HarqError(f"{text.name}: holds {count} arrays with values; give a file with one")
    head = text.take(rf"(?s:.*?){opening}", "an array")[0]
    body = text.take(r"([^;]*)\}\s*;", "values and then };")
    radix = 16 if re.search(r"0x", body[1], re.I) else 10
    literals = text.values(body.span(1), _SYNTAX[radix], r"[^\s,{}]+")
    rows = [Row(line, [cell.rstrip("uUlL")]) for line, (cell,) in literals]
    # C fills a short array, or a short row, with zeros that are not in the file.
    declared = re.search(r"(?:\[[^][]*\]\s*)*=\s*\{$", head[-200:])
    shape = re.findall(r"\[([^]]*)\]", declared[0]) if declared else []
    sizes = [_constant(each, head) if each.strip() else 0 for each in shape[:3]]
    if None in sizes and not counted:
        cause = f"the file does not tell the array's size, {quoted(shape[sizes.index(None)])}"
        raise text.fault(f"{cause}; write it as a number, or give the block size")
    inner = {len(re.findall(r"[^\s,]+", row)) for row in re.findall(r"\{([^{}]*)\}", body[1])}
    total, columns = math.prod(each or 0 for each in sizes), (sizes[1:] or [1])[-1]
    if total not in (0, len(rows)) or (columns and (inner - {columns} or len(rows) % columns)):
        raise text.fault(f"the {len(rows)} values do not fill the array as it is declared")
    width = re.search(r"#define \w+_WORD_WIDTH ([1-9][0-9]?)\b", head)
    order = re.search(r'#define \w+_BIT_ORDER "(msb|lsb)"', head)
    length = order and re.search(r"#define HARQ_\w+_LENGTH ([1-9][0-9]{0,8})\b", head)
    return Words(
        Table(text.name, rows),
        radix,
        int(width[1]) if width else None,
        BitOrder(order[1]) if order else None,
        int(length[1]) if length else None,
        _type(head),
        has_two_rows=len(rows) > 4 and len(rows) == 2 * max([columns or 0, *inner]),
    )


def _constant(expression: str, head: str) -> int | None:
    """The value of whole-number arithmetic on the macros and constants in `head`."""
    defined: dict[str, str] = {}
    for macro, name, value in _DEFINED.findall(head):  # Of two definitions, either may hold.
        defined[macro or name] = "?" if (macro or name) in defined else f"({value})"
    for _ in range(4):
        expression = re.sub(r"\b[A-Za-z_]\w*", lambda name: defined.get(name[0], "?"), expression)
        if len(expression) > 200:
            return None
    try:
        return int(simple_eval(re.sub(r"(?i)(?<=\d)[ul]+\b", "", expression).replace("/", "//")))
    except Exception:  # Anything but arithmetic.
        return None


def _type(head: str) -> str:
    """The intN_t or uintN_t of the declaration that ends `head`, if its size is the usual one."""
    declaration = re.sub(r"(?m)^[ \t]*#.*", "", head).rpartition(";")[2]
    if exact := re.search(r"\bu?int\d+_t\b", declaration):
        return exact[0]
    words = re.findall(r"\w+", declaration)
    if "long" in words:  # One alone has 32 or 64 bits.
        size = 64 if words.count("long") == 2 else None
    else:
        size = next((bits for name, bits in _SIZES.items() if name in words), None)
    return f"{'u' * ('unsigned' in words)}int{size}_t" if size else ""

"""One variable as MATLAB, Octave or Python writes it: in brackets, or under Octave's header."""

import math
import re

from .cells import Fields, by_commas, cells_of
from .text import Fault, Line, filled_lines

_NAME = r"[A-Za-z_]\w*+"
_LITERAL = re.compile(
    rf"""
    ^[ \t"]*+ (?:{_NAME} \s*+ = \s*+)? (?:[\w.]++ \( \s*+)?       # x = np.array(
    \[ (?P<body> [^][]*+ | (?: [\s,;"]*+ \[ [^][]*+ \] )++ [\s,;"]*+ ) \]
    (?: (?:,[^()]*+ (?:\([^()]*+\)[^()]*+)?)? \s*+ \) )?          # , dtype=uint8)
    (?P<transposed> \.?' )? (?P<end> [\s,;"]*+ ) \Z
    """,
    re.VERBOSE | re.MULTILINE,
)
_ASSIGNED = re.compile(rf'(?:^|;)[ \t"]*+({_NAME})[ \t]*+=(?!=)\s*+([\w.]*+\(?\[)?', re.MULTILINE)
_OCTAVE = re.compile(r'^[ \t"]*+#[ \t]*+(name|type|ndims|rows|columns):\s*+(\w[\w ]*)', re.M | re.I)
_NO_MATRIX = re.compile("range|sparse|diagonal|permutation|cell|struct")


def refuse_several(whole: str, text: str, fault: Fault) -> None:
    """`text` is the `whole` file without its comments."""
    names = [each for each in _OCTAVE.finditer(whole) if each[1].lower() == "name"]
    # Many a file has a comment that starts with "name:", but only Octave adds a type.
    is_octave = "type" in _octave_header(whole)
    assigned = list(_ASSIGNED.finditer(text))
    if is_octave and len(names) > 1:
        found, last = [each[2].strip() for each in names], names[1]
    elif len(assigned) > 1 and any(each[2] for each in assigned):
        found, last = [each[1] for each in assigned], assigned[1]
    else:
        return
    listed = ", ".join(name[:40] for name in found[:8])
    line = last.string.count("\n", 0, last.start(1)) + 1
    raise fault(line, f"the file holds {len(found)} variables ({listed}); save just one")


def literal(text: str, fault: Fault) -> tuple[list[Line], Fields] | None:
    """The lines before the array that ends `text`, and its rows. No comma in it marks decimals."""
    if not (match := _LITERAL.search(text)):
        return None
    body, line = match["body"], text.count("\n", 0, match.start("body")) + 1
    if ";" in match["end"]:  # NumPy ends no array so, and in MATLAB the row goes on.
        body = re.sub(r"\.\.\.[ \t]*\n", "\v\n", body)
    if "..." in body:
        raise fault(line, "the ... stands for values that were left out; save the whole array")
    rows = []
    pattern = r"\[([^]]*)\]" if "[" in body else r"([^;]+)" if ";" in body else r"((?:\v\n|.)+)"
    position = 0
    for row in re.finditer(pattern, body):
        start = row.end(1) - len(row[1].lstrip())
        line, position = line + body.count("\n", position, start), start
        rows += [(line, " ".join(row[1].split()))] if row[1].strip(' \t\n"') else []
    fields = by_commas(rows)
    if match["transposed"]:
        if match["transposed"] == "'" and re.search(r"\d[ij]", body, re.IGNORECASE):
            raise fault(line, "MATLAB's ' conjugates; write .' or leave it out")
        fields = _transposed([cells_of(each) for _, each in fields], line, fault)
    return filled_lines(text[: match.start()]), fields


def octave_rows(whole: str, rows: Fields, fault: Fault) -> Fields:
    """The rows, if they are all that Octave's header announces."""
    header = _octave_header(whole)
    if not (rows and {"name", "type"} <= header.keys()):
        return rows
    line = rows[0][0]
    if _NO_MATRIX.search(header["type"]):
        raise fault(line, f"Octave saved a {header['type']}; save a plain row or column")
    if not header["type"].endswith("matrix"):
        return rows
    # Integers and logicals have their shape on a line, and then stand column by column.
    by_column = "ndims" in header
    shape = cells_of(rows[0][1]) if by_column else [header.get("rows"), header.get("columns")]
    sizes = [int(size) for size in shape if size and re.fullmatch("[0-9]{1,9}", size)]
    cells = [cell for _, fields in rows[by_column:] for cell in cells_of(fields)]
    if len(sizes) != 2 or math.prod(sizes) != len(cells) or not cells:
        raise fault(line, f"the {len(cells)} values are not the matrix that the header announces")
    if not by_column:
        return rows
    columns = [cells[start : start + sizes[0]] for start in range(0, len(cells), sizes[0])]
    return _transposed(columns, line, fault)


def _octave_header(whole: str) -> dict[str, str]:
    return {key.lower(): value.strip().lower() for key, value in _OCTAVE.findall(whole)}


def _transposed(columns: list[list[str]], line: int, fault: Fault) -> Fields:
    if len(set(map(len, columns))) > 1:
        raise fault(line, "the rows differ in length")
    return [(line, list(row)) for row in zip(*columns, strict=True)]

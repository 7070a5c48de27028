"""One variable as MATLAB, Octave or Python writes it: in brackets, or under Octave's header."""

import math
import re

from .cells import Row, rows_of
from .text import Fault, Line, filled_lines

_NAME = r"[A-Za-z_][\w.]*+"
_LITERAL = re.compile(
    rf"""
    ^[ \t"]*+
    (?: {_NAME} (?::[^=\n]*+)? \s*+ = \s*+ (?:\.\.\.\s*+)? )?      # x: list[int] =
    (?: (?P<call>[\w.]++) \( \s*+ )?                               # np.array(
    \[ (?P<body> [^][]*+ | (?: [\s,;"]*+ \[ [^][]*+ \] )++ [\s,;"]*+ ) \]
    (?(call) (?: ,[^][()]*+ (?:\([^][()]*+\)[^][()]*+)? )? \s*+ \) )  # , dtype=uint8)
    (?P<transposed> \.?' )? (?P<end> [\s,;"]*+ ) \Z
    """,
    re.VERBOSE | re.MULTILINE,
)
_TYPE = r"(?:u?int|float|complex)\d+"
_KEEPS_VALUES = re.compile(
    rf"(?:\w+\.)?(?:{_TYPE}|(?:as|byte)?array|matrix|tensor|Series|list|bytes|logical|double|single)"
)
_ASSIGNED = re.compile(
    rf'(?:^|;)[ \t"]*+({_NAME})(?::[^=;\n]*+)?[ \t]*+=(?!=)\s*+([\w.]*+\(?\[)?', re.MULTILINE
)
_OCTAVE = re.compile(r"^[^#\n]{0,8}#\s*+(name|type|ndims|rows|columns):\s*+(\w[\w ]*)", re.M | re.I)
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


def literal(text: str, fault: Fault) -> tuple[list[Line], list[Row]] | None:
    """The lines before the array that ends `text`, and its rows. No comma in it marks decimals."""
    if "[" not in text or not (match := _LITERAL.search(text)):
        return None
    body, line = match["body"], text.count("\n", 0, match.start("body")) + 1
    before = filled_lines(text[: match.start()])
    is_continued = before and "=" in before[-1][1] and before[-1][1].endswith(("...", "\\"))
    is_rounded = re.search("int|logical", match["call"] or "") and re.search(r"\.0*[1-9]", body)
    if is_continued or is_rounded or not _KEEPS_VALUES.fullmatch(match["call"] or "array"):
        raise fault(line, "the array is part of a calculation; save its result")
    body = re.sub(rf"np\.{_TYPE}\(([^()]*)\)|np\.(True|False)_", r"\1\2", body)
    if ";" in match["end"]:  # NumPy ends no array so, and in MATLAB the row goes on.
        body = re.sub(r"\.\.\.[ \t]*\n", "\v\n", body)
    if "..." in body:
        cure = "save the whole array, or end one of MATLAB with ];"
        raise fault(line, f"the ... stands for values that were left out; {cure}")
    pattern = r"([^;]+)" if ";" in body and not match["transposed"] else r"((?:\v\n|[^;\n])++)"
    lines, position = [], 0
    for row in re.finditer(r"\[([^]]*)\]" if "[" in body else pattern, body):
        start = row.end(1) - len(row[1].lstrip())
        line, position = line + body.count("\n", position, start), start
        lines += [(line, " ".join(row[1].split()))] if row[1].strip(' \t\n\v"') else []
    rows = rows_of(lines, fault)
    if match["transposed"]:
        if match["transposed"] == "'" and re.search(r"\d[ij]", body, re.IGNORECASE):
            raise fault(line, "MATLAB's ' conjugates; write .' or leave it out")
        rows = _transposed([row.cells for row in rows], line, fault)
    return before, rows


def octave_rows(whole: str, rows: list[Row], fault: Fault) -> list[Row]:
    """The rows, if they are all that Octave's header announces."""
    header = _octave_header(whole)
    if not (rows and {"name", "type"} <= header.keys()):
        return rows
    line = rows[0].line
    if _NO_MATRIX.search(header["type"]):
        raise fault(line, f"Octave saved a {header['type']}; save a plain row or column")
    if not header["type"].endswith("matrix"):
        return rows
    # Integers and logicals have their shape on a line, and then stand column by column.
    by_column = "ndims" in header
    shape = rows[0].cells if by_column else [header.get("rows"), header.get("columns")]
    sizes = [int(size) for size in shape if size and re.fullmatch("[0-9]{1,9}", size)]
    cells = [cell for row in rows[by_column:] for cell in row.cells]
    if len(sizes) != 2 or math.prod(sizes) != len(cells) or not cells:
        raise fault(line, f"the {len(cells)} values are not the matrix that the header announces")
    if not by_column:
        return rows
    columns = [cells[start : start + sizes[0]] for start in range(0, len(cells), sizes[0])]
    return _transposed(columns, line, fault)


def _octave_header(whole: str) -> dict[str, str]:
    return {key.lower(): value.strip().lower() for key, value in _OCTAVE.findall(whole)}


def _transposed(columns: list[list[str]], line: int, fault: Fault) -> list[Row]:
    if len(set(map(len, columns))) > 1:
        raise fault(line, "the rows differ in length")
    return [Row(line, list(row)) for row in zip(*columns, strict=True)]

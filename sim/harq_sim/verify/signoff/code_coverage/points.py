"""Verilator's coverage points in the exported Verilog, and the net that each one watches."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ....backends.simulators.build import DUT

FLAGS = ("--coverage-line", "--coverage-toggle", "--coverage-underscore")

_SAVE = 'final $c("Verilated::threadContextp()->coveragep()->write();");'
_MODULE = re.compile(r"^module (\S+?) ?\(.*?^endmodule", re.MULTILINE | re.DOTALL)
_DECLARATION = re.compile(
    r"^  (input|output|wire|reg) (?:signed )?(?:\[\d+:\d+\] )?\\?([^\s;]+)(.*);$", re.MULTILINE
)
_BIT = re.compile(r"\\?(\S+?) ?(?:\[(\d+)\])?")
_CHOICE = re.compile(r"  assign .*? = (.*?) \? (?:\(\*.*?\*\) )?.* : .*;")


class CoveragePoint(NamedTuple):
    kind: str
    """toggle, branch (one way of an `if` or a `?:`), block, or of a `case`: arm or default.

    An "X default" is the one that Yosys adds to a case that lists every value.
    """
    module: str
    """The path of the instance, with a dot after each name."""
    wire: str
    """What must change for the point to be hit, where that is one wire."""
    bit: int = 0


def instrumented(verilog: str) -> str:
    """The same lines, with toggles counted only on the registers and on the design's own ports.

    The export repeats every word in each module that it crosses, and again for each field.
    """

    def module(match: re.Match[str]) -> str:
        is_top = match[1] == DUT
        kinds = ("reg", "input", "output") if is_top else ("reg",)
        counted = {name for kind, name, _ in _DECLARATION.findall(match[0]) if kind in kinds}

        def declaration(line: re.Match[str]) -> str:
            is_memory = line[3].strip().startswith("[")
            return line[0] if line[2] in counted and not is_memory else _uncounted(line[0])

        text = _DECLARATION.sub(declaration, match[0])
        return text.replace("endmodule", f"{_uncounted(_SAVE)} endmodule") if is_top else text

    return _MODULE.sub(module, verilog)


def _uncounted(text: str) -> str:
    return f"/*verilator coverage_off*/ {text} /*verilator coverage_on*/"


def take_counts(folder: Path) -> Counter[str]:
    """How often the run in `folder` hit each point."""
    file = folder / "coverage.dat"
    lines = (line.rpartition(" ") for line in file.read_text().splitlines()[1:])
    file.unlink()
    return Counter({key[3:-1]: int(count) for key, _, count in lines})


def points(counts: Counter[str], verilog: str) -> Iterator[tuple[CoveragePoint, bool]]:
    """Each point of the design, and whether it was hit."""
    # The build puts a timescale before the first line.
    lines = ["", "", *verilog.splitlines()]
    for key, count in counts.items():
        fields = dict(field.split("\x02") for field in key.split("\x01") if field)
        if fields["f"] == "dut.v":
            module = f"{fields['h']}.".partition(".dut.")[2]
            kind, wire, bit = _watched(fields["t"], fields["o"], lines, int(fields["l"]))
            yield CoveragePoint(kind, module, wire, bit), count > 0


def _watched(kind: str, remark: str, lines: list[str], number: int) -> tuple[str, str, int]:
    line = lines[number]
    if kind == "toggle" and (declared := _DECLARATION.match(line)):
        bit = re.search(r"\[(\d+)\]:", remark)
        return kind, declared[2], int(bit[1]) if bit else 0
    if kind == "branch" and (choice := _CHOICE.match(line) or re.search(r"if \((.*?)\)", line)):
        return kind, *_bit(choice[1])
    if remark == "case":
        return _arm(lines, number)
    return "block", line.strip(), 0


def _arm(lines: list[str], number: int) -> tuple[str, str, int]:
    """A multiplexer is a function with one arm for each bit of its last argument, and a default."""
    end = lines.index("  endfunction", number)
    call = re.fullmatch(r"  assign (.*?) += _\d+_\((.*?), .*, \{ (.*) \}\);", lines[end + 1])
    label = lines[number].strip()
    if not call:
        return "block", label, 0
    if label == "default:":
        return "X default" if re.fullmatch(r"\d+'hx+", call[2]) else "default", *_bit(call[1])
    return "arm", *_bit(call[3].split(", ")[label.partition("b")[2].index("1")])


def _bit(text: str) -> tuple[str, int]:
    match = _BIT.fullmatch(text.strip())
    return (match[1], int(match[2] or 0)) if match else (text, 0)

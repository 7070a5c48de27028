"""Running ABC, the model checker inside Yosys."""

from collections.abc import Iterable
from pathlib import Path

TO_AIG = ("techmap", "dffunmap", "aigmap", "opt_clean -purge")
"""The Yosys commands after which `write_aiger` can write a design without memories."""

_ANY_LOGIC = "module any(input a, output y); assign y = ~a; endmodule\n"


def abc(folder: Path, script: Iterable[str]) -> list[str]:
    """The Yosys commands that run `script` in `folder`. They discard the design.

    Yosys starts ABC only on some logic, which the script sets aside meanwhile.
    """
    (folder / "any.v").write_text(_ANY_LOGIC)
    lines = ["write_blif any.blif", *script, "read_blif any.blif"]
    (folder / "script.abc").write_text("\n".join(lines) + "\n")
    return [
        *("design -reset", "read_verilog any.v", "hierarchy -top any", "simplemap"),
        "abc -script +source,script.abc",
    ]


def constant_outputs(aiger: Path) -> list[int | None]:
    """The value of each output of a binary AIGER file, or None where logic drives it."""
    # After the header comes a line for each register, and then each output's literal.
    header, *lines = aiger.read_bytes().split(b"\n")
    registers, outputs = map(int, header.split()[3:5])
    literals = map(int, lines[registers:][:outputs])
    return [literal if literal < 2 else None for literal in literals]

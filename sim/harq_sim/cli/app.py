"""The list of commands."""

from importlib import import_module
from importlib.metadata import version
from typing import Annotated

import typer

from .options import with_groups

_COMMANDS = (
    *("encode", "decode", "control", "rv", "explain", "vectors", "check", "regress", "simulate"),
    *("optimize", "reproduce", "verilog", "dpi", "build", "hil", "signoff", "bench", "doctor"),
)
"""Each is a module in commands/, and a function there."""

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _name in _COMMANDS:
    app.command()(with_groups(getattr(import_module(f".commands.{_name}", __package__), _name)))


def _print_version(asked: bool) -> None:
    if asked:
        print(f"harq {version('hspa-harq')}")
        raise typer.Exit


@app.callback()
def _harq(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """HSPA hybrid ARQ: a golden model, RTL, and the proof that they agree.

    Exit codes: 0 done; 1 a comparison or a CRC failed; 2 bad input or a missing tool.
    """

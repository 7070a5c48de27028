"""The list of commands."""

from importlib.metadata import version
from typing import Annotated

import typer

from .bench import bench
from .build import build
from .check import check
from .decode import decode
from .doctor import doctor
from .encode import encode
from .explain import explain
from .hil import hil
from .optimize import optimize
from .regress import regress
from .reproduce import reproduce
from .rv import rv
from .signoff import signoff
from .simulate import simulate
from .vectors import vectors
from .verilog import verilog

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(encode)
app.command()(decode)
app.command()(rv)
app.command()(explain)
app.command()(vectors)
app.command()(check)
app.command()(regress)
app.command()(simulate)
app.command()(optimize)
app.command()(reproduce)
app.command()(verilog)
app.command()(build)
app.command()(hil)
app.command()(signoff)
app.command()(bench)
app.command()(doctor)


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

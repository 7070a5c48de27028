"""The list of commands."""

from importlib.metadata import version
from typing import Annotated

import typer

from .commands.bench import bench
from .commands.build import build
from .commands.check import check
from .commands.decode import decode
from .commands.doctor import doctor
from .commands.encode import encode
from .commands.explain import explain
from .commands.hil import hil
from .commands.optimize import optimize
from .commands.regress import regress
from .commands.reproduce import reproduce
from .commands.rv import rv
from .commands.signoff import signoff
from .commands.simulate import simulate
from .commands.vectors import vectors
from .commands.verilog import verilog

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

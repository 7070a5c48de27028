"""The options that choose versions: --xrv, or a scheme and its timing."""

from typing import Annotated

import typer

from harq_golden import HarqError

SCHEME_HELP = "A scheme's name, or a scheme file."
SchemeOption = Annotated[
    str | None, typer.Option(metavar="NAME|FILE", help=f"{SCHEME_HELP} In place of --xrv.")
]
AttemptsOption = Annotated[
    int | None,
    typer.Option(metavar="N", help="How many (default: as the scheme orders, at least 4)."),
]
FrameOption = Annotated[
    int | None, typer.Option(metavar="N", help="The CFN or TTIN of attempt 1 (default: 0).")
]
ProcessesOption = Annotated[
    int | None,
    typer.Option(metavar="N", help="N_ARQ (default: 6; for edch, 8 at 2 ms and 4 at 10 ms)."),
]


def check_choice(xrv: object, scheme: str | None, **of_scheme: int | None) -> None:
    """Exactly one of --xrv and --scheme, and no option that would be ignored."""
    if xrv is None and scheme is None:
        raise HarqError("the version is missing; give --xrv or --scheme")
    if xrv is not None and scheme is not None:
        raise HarqError("give either --xrv or --scheme, not both")
    for name, value in of_scheme.items():
        if scheme is None and value is not None:
            raise HarqError(f"--{name} goes with --scheme, not with --xrv")

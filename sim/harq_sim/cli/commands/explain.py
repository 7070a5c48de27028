"""`harq explain`."""

from typing import Annotated

import typer

from ...options.versions import (
    AttemptsOption,
    FrameOption,
    ProcessesOption,
    SchemeOption,
    check_choice,
)
from ...settings.formats import FormatOptions, takes_format
from ...vectors import explanation
from ..options import JsonOption, whole_numbers
from ..output import print_json


@takes_format
def explain(
    options: FormatOptions,
    xrv: Annotated[
        str | None,
        typer.Option(metavar="A,B,...", help="The Xrv of each attempt; for edch, the RV index."),
    ] = None,
    scheme: SchemeOption = None,
    attempts: AttemptsOption = None,
    frame: FrameOption = None,
    processes: ProcessesOption = None,
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="Also draw to a .png, .svg or .pdf file.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Show the derived parameters, and draw what each attempt sends."""
    check_choice(xrv, scheme, attempts=attempts, frame=frame, processes=processes)
    (fmt,) = options.formats()
    versions = None if xrv is None else whole_numbers("--xrv", xrv)
    explained = explanation.explain(
        fmt, versions, scheme=scheme, attempts=attempts, frame=frame or 0, processes=processes
    )
    if plot is not None:
        explained.plot(plot)
    if as_json:
        print_json(explained.as_dict())
    else:
        print(explained)

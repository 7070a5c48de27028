"""`harq explain`."""

from typing import Annotated

from ...vectors import explanation
from ..options import AttemptsOption, FormatOptions, JsonOption, VersionOptions, option
from ..output import show


def explain(
    options: FormatOptions,
    choice: VersionOptions,
    attempts: AttemptsOption = None,
    plot: Annotated[str | None, option("FILE", "Also draw to a .png, .svg or .pdf file.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Show the derived parameters, and draw what each attempt sends."""
    choice.check(attempts=attempts)
    (fmt,) = options.formats()
    scheme, frame, processes = choice.scheme, choice.frame or 0, choice.processes
    explained = explanation.explain(
        fmt, choice.xrvs(), scheme=scheme, attempts=attempts, frame=frame, processes=processes
    )
    if plot is not None:
        explained.plot(plot)
    show(as_json, explained.as_dict(), explained)

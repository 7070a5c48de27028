"""`harq optimize`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from harq_golden import Channel, HarqError

from ...files.writing import check_writable, write_atomically
from ...settings.limits import check_memory
from ...settings.lists import whole_numbers
from ...settings.versions import USUAL_ATTEMPTS
from ..link_options import LinkOptions
from ..options import FormatOptions, JsonOption, RunOptions, option
from ..output import show
from ..progress import shown_progress

_USUAL_SCHEMES = {Channel.EDCH: "edch-rsn", Channel.TDD: "tdd-rsn"}


def optimize(
    options: FormatOptions,
    settings: LinkOptions,
    run: RunOptions,
    out: Annotated[Path | None, option("FILE", "Write the winner as a new scheme file.")] = None,
    target_fer: Annotated[float, option("P", "The FER to meet.")] = 0.1,
    frames: Annotated[int, option("N", "Blocks for each sequence.")] = 1000,
    beam: Annotated[int, option("N", "Sequences kept at each attempt.")] = 2,
    first: Annotated[str | None, option("A,B,...", "Fix the Xrv of the first attempts.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Search for the sequence of Xrvs that needs the least Es/N0, and confirm it on fresh frames.

    --xrv or --scheme is the baseline. By default that is joint-auto, edch-rsn or tdd-rsn.
    """
    check_memory()
    from ...link import optimization  # numba is slow to import.

    (fmt,) = options.formats()
    if settings.xrv is None and settings.scheme is None:
        settings = replace(settings, scheme=_USUAL_SCHEMES.get(fmt.channel, "joint-auto"))
    if settings.xrv is None and settings.attempts is None:
        settings = replace(settings, attempts=USUAL_ATTEMPTS)
    if out:
        check_writable(out)
        if out.is_file():
            raise HarqError(f"{out}: exists, and is not overwritten; choose another --out")
    with shown_progress(log_seconds=5) as progress:
        found = optimization.optimize(
            settings.link(fmt, options.preset),
            fer=target_fer,
            frames=frames,
            beam=beam,
            first=() if first is None else whole_numbers("--first", first),
            progress=progress,
            **vars(run),
        )
    show(as_json, found.fields(), *found.lines())
    if out:
        write_atomically(out, found.scheme_file())

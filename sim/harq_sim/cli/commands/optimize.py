"""`harq optimize`."""

from dataclasses import replace
from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from harq_golden import Channel, HarqError

from ...files.writing import check_writable, write_atomically
from ...presentation.wording import table
from ...settings.limits import check_memory
from ...settings.lists import whole_numbers
from ...settings.versions import USUAL_ATTEMPTS
from ..link_options import LinkOptions
from ..options import FormatOptions, JsonOption, RunOptions, option
from ..output import show
from ..progress import shown_progress

if TYPE_CHECKING:
    from ...link.optimization import Optimum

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
    if settings.xrv is None:
        scheme = _USUAL_SCHEMES.get(fmt.channel, "joint-auto")
        settings = replace(settings, scheme=scheme if settings.scheme is None else settings.scheme)
    if settings.attempts is None and settings.xrv is None:
        settings = replace(settings, attempts=USUAL_ATTEMPTS)
    if out:
        check_writable(out)
        if out.is_file():
            raise HarqError(f"{out}: exists, and is not overwritten; choose another --out")
    with shown_progress(log_seconds=5) as progress:
        found = optimization.optimize(
            settings.link(fmt),
            fer=target_fer,
            frames=frames,
            beam=beam,
            first=() if first is None else whole_numbers("--first", first),
            progress=progress,
            **vars(run),
        )
    show(as_json, _fields(found), *_lines(found))
    if out:
        write_atomically(out, found.scheme_file())


def _fields(found: "Optimum") -> dict[str, object]:
    def finite(value: float) -> float | None:
        return value if isfinite(value) else None

    return {
        "xrv": found.xrvs,
        "esn0": [finite(each.value) for each in found.esn0],
        "baseline_esn0": [finite(each.value) for each in found.baseline_esn0],
        "gain": found.gain and found.gain.value,
        "gain_interval": found.gain and found.gain[1:],
        "verdict": found.verdict,
        "tried": [{"xrv": xrvs, "esn0": finite(esn0)} for xrvs, esn0 in found.tried.items()],
    }


def _lines(found: "Optimum") -> list[str]:
    from ...link.link import title
    from ...link.results.estimate import plus_minus

    columns = zip(found.xrvs, found.esn0, found.baseline_esn0, strict=True)
    rows = [
        (attempt, xrv, plus_minus(esn0, 2), plus_minus(baseline, 2))
        for attempt, (xrv, esn0, baseline) in enumerate(columns, 1)
    ]
    gain = "" if found.gain is None else f", mean gain {plus_minus(found.gain, 2, '+')} dB"
    return [
        f"baseline: {title(found.link)}",
        f"best of {len(found.tried)} tried: Xrv {','.join(map(str, found.xrvs))}",
        "",
        *table([("attempt", "Xrv", f"Es/N0 for FER {found.fer:g}", "baseline"), *rows]),
        "",
        f"against the baseline, on fresh frames: {found.verdict}{gain}",
    ]

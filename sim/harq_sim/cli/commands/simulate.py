"""`harq simulate`."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from harq_golden import HarqError

from ...backends.target import Target, check_target
from ...files.writing import check_writable, write_atomically
from ...presentation.fields import version_fields
from ...presentation.wording import table
from ...settings.limits import check_memory
from ...settings.lists import numbers
from ..compared_options import ComparedFormats, ComparedLinks
from ..options import JsonOption, RunOptions, TargetOptions, option, refuse
from ..output import bit_string, show
from ..progress import shown_progress

if TYPE_CHECKING:
    from ...link.link import Level, Link
    from ...link.results.comparison import Comparison
    from ...link.results.results import Results

_USUAL_FRAMES = 1000
_MOST_FRAMES_FOR_ERRORS = 10**7


def simulate(
    options: ComparedFormats,
    settings: ComparedLinks,
    where: TargetOptions,
    run: RunOptions,
    esn0: Annotated[
        str | None, option("X,Y,...", "Es/N0 in dB; FROM:TO:STEP is a range. Write --esn0=-3,-2.")
    ] = None,
    target_fer: Annotated[
        float | None, option("P", "Find the Es/N0 for this FER, or the gains at it (default: 0.1).")
    ] = None,
    frames: Annotated[
        int | None, option("N", "Blocks at each point (default: 1000; with --errors, 10 million).")
    ] = None,
    errors: Annotated[int | None, option("N", "Stop a point sooner, at N lost blocks.")] = None,
    results: Annotated[
        Path | None, option("FILE", "Keep the counts here, and go on from those it holds.")
    ] = None,
    csv: Annotated[Path | None, option("FILE", "Write the table as CSV.")] = None,
    plot: Annotated[Path | None, option("FILE", "Draw it, as .png, .svg or .pdf.")] = None,
    replay: Annotated[int | None, option("INDEX", "Show this one frame, counted from 0.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Measure error rates and throughput, with 95 % confidence intervals.

    Several values of --scheme, --xrv, --n-ir, --soft-width or --iq-width are compared on the same
    payloads, fading and noise, with each link's gain over the first.
    """
    check_memory()
    from ... import error_rates  # numba is slow to import.

    links = settings.links(options)
    link, *others = links.values()
    points = "--ior-ioc with --ec-ior" if link.cell else "--esn0"
    if link.cell:
        refuse(f"does not go with the FDD link; give {points}", esn0=esn0)
    levels: list[Level] = [*(settings.powers() if esn0 is None else numbers("--esn0", esn0))]
    if (not levels and target_fer is None) or (levels and target_fer is not None and not others):
        raise HarqError(f"give either {points} or --target-fer")
    if not levels and (errors, replay) != (None, None):
        raise HarqError(f"--errors and --replay go with {points}, not with --target-fer")
    target = check_target(**vars(where))
    # A block that failed on the chip is replayed by its model.
    needs_model = target_fer is not None or (replay is not None and not settings.on_chip)
    if target is not Target.GOLDEN and needs_model:
        raise HarqError("--target-fer and --replay need --target golden")
    if replay is not None:
        if others:
            raise HarqError(f"--replay needs one link, not {len(links)}")
        if results or csv or plot:
            print("--replay leaves the files of --results, --csv and --plot alone", file=sys.stderr)
        _replay(link, levels, replay, run.seed, as_json)
        return
    _check_outputs(settings.schemes(), results, csv, plot)
    if frames is None:
        frames = _USUAL_FRAMES if errors is None else _MOST_FRAMES_FOR_ERRORS
    found: Results | Comparison
    with shown_progress(log_seconds=5) as progress:
        how: dict[str, Any] = vars(run) | {"results_file": results, "progress": progress}
        counting: dict[str, Any] = how | vars(where) | {"errors": errors}
        if others:
            fer = error_rates.USUAL_FER if target_fer is None else target_fer
            found = error_rates.compare(links, frames, esn0=levels or None, fer=fer, **counting)
        elif target_fer is None:
            found = error_rates.simulate(link, levels, frames, **counting)
        else:
            found = error_rates.required_esn0(link, target_fer, frames, **how)
    _show(found, target, as_json)
    if csv:
        write_atomically(csv, found.csv())
    if plot:
        found.plot(plot)


def _show(found: "Results | Comparison", target: Target, as_json: bool) -> None:
    from ...link.results import comparison_text, text
    from ...link.results.results import Results
    from ...link.results.results_file import link_fields

    def fields(each: Results) -> dict[str, Any]:
        made = {"seed": each.seed, "target": target, "origin": asdict(each.origin)}
        rows = {"points": each.point_fields(), "requirements": each.requirement_fields()}
        return {"link": link_fields(each.link)} | made | rows

    if isinstance(found, Results):
        show(as_json, fields(found), *text.lines(found))
        return
    compared = {
        "links": [{"name": name} | fields(each) for name, each in found.results.items()],
        "reference": found.reference,
        "gains": found.gain_fields(),
        "throughput_gains": found.throughput_gain_fields(),
        "note": found.note,
    }
    show(as_json, compared, *comparison_text.lines(found))


def _check_outputs(
    schemes: list[str], results: Path | None, csv: Path | None, plot: Path | None
) -> None:
    paths = [each.resolve() for each in (results, csv, plot) if each]
    if len(set(paths)) < len(paths):
        raise HarqError("--results, --csv and --plot must name different files")
    for scheme in schemes:
        if Path(scheme).is_file() and Path(scheme).resolve() in paths:
            raise HarqError(f"{scheme}: is the scheme, and is not overwritten; choose another name")
    if csv:
        from ...link.results.results_file import holds_results

        check_writable(csv)
        if holds_results(csv):
            raise HarqError(f"{csv}: holds results, and is not overwritten; choose another --csv")
    if plot:
        from ...presentation.figures import check_figure_name  # matplotlib is slow to import.

        check_figure_name(plot)


def _replay(link: "Link", levels: list["Level"], index: int, seed: int, as_json: bool) -> None:
    from ...link.replay import replay
    from ...link.results.results import empty_point, level_fields

    if len(levels) != 1:
        raise HarqError(
            f"--replay needs one {'point' if link.cell else 'Es/N0'}, not {len(levels)}"
        )
    decodings = replay(link, levels[0], index, seed=seed)
    rows = [
        {"attempt": each.attempt, "crc_ok": bool(each.decoded.crc_ok)}
        | {"bit_errors": each.bit_errors, "payload": bit_string(each.payload)}
        | version_fields(each.version, link.fmt.modulation)
        | {"i": each.symbols.real.tolist(), "q": each.symbols.imag.tolist()}
        | {"noise": each.noise.tolist(), "llrs": each.llrs.tolist()}
        for each in decodings
    ]
    keys = "attempt", "xrv", "s", "r", "b", "bit_errors"
    cells = [[*map(row.get, keys), "passed" if row["crc_ok"] else "failed"] for row in rows]
    lines = table([("attempt", "Xrv", "s", "r", "b", "wrong bits", "CRC"), *cells])
    if not rows:
        lines = ["no attempt at this block was decoded: its control messages were lost or misread"]
    where = level_fields(empty_point(link, levels[0]))
    show(as_json, {"index": index, **where, "seed": seed, "decodings": rows}, *lines)

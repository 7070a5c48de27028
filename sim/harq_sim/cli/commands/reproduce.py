"""`harq reproduce`."""

from pathlib import Path
from typing import Annotated

import typer

from ...presentation.html_report import REPORT_NAME
from ...settings.limits import check_memory
from ..options import JsonOption, SchedulerOption, SeedOption, WorkersOption, option
from ..output import print_json, tell
from ..progress import shown_progress


def reproduce(
    out: Annotated[Path, option("DIR", "Write report.html here.")],
    studies: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[STUDY]...",
            help="core, joint, mimo, tdd or cfn (default: these five), or sizing.",
            show_default=False,
        ),
    ] = None,
    effort: Annotated[
        float, option("X", "Scale the frames: 0.1 for a quick look, 4 to halve the intervals.")
    ] = 1,
    seed: SeedOption = 1,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run the published studies again, and write an HTML report."""
    check_memory()
    from ...link.studies import running, text  # numba and matplotlib are slow to import.

    with shown_progress(log_seconds=5) as progress:
        found = running.reproduce(
            studies or (),
            out,
            effort=effort,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    if as_json:
        print_json(found.fields())
    else:
        print(text.markdown(found))
    tell(f"wrote {out / REPORT_NAME}")

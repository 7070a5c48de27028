"""`harq reproduce`."""

from pathlib import Path
from typing import Annotated

from ...presentation.html_report import REPORT_NAME
from ...settings.limits import check_memory
from ..options import JsonOption, RunOptions, argument, option
from ..output import show, tell
from ..progress import shown_progress


def reproduce(
    out: Annotated[Path, option("DIR", "Write report.html here, and go on from an earlier run.")],
    run: RunOptions,
    studies: Annotated[
        list[str] | None,
        argument("[STUDY]...", "Such as control-bit. Default: core, joint, mimo, tdd and cfn."),
    ] = None,
    effort: Annotated[
        float, option("X", "Scale the frames: 0.1 for a quick look, 4 to halve the intervals.")
    ] = 1,
    as_json: JsonOption = False,
) -> None:
    """Run the published studies again, and write an HTML report."""
    check_memory()
    from ...link.studies import running, text  # numba and matplotlib are slow to import.

    with shown_progress(log_seconds=5) as progress:
        found = running.reproduce(studies or (), out, effort=effort, progress=progress, **vars(run))
    show(as_json, found.fields(), text.markdown(found))
    tell(f"wrote {out / REPORT_NAME}")

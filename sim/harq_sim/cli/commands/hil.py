"""`harq hil`."""

from typing import Annotated

import typer

from ..findings import finding_fields, print_coverage
from ..options import JsonOption, SeedOption, option
from ..output import print_json
from ..progress import shown_progress


def hil(
    port: Annotated[str, option("PORT|sim", "The board's serial port; sim simulates a board.")],
    board: Annotated[str | None, option("NAME", "Accept, or simulate, only this board.")] = None,
    image: Annotated[str | None, option("NAME", "Accept, or simulate, only this image.")] = None,
    seed: SeedOption = 1,
    case: Annotated[
        list[str] | None, option("PATTERN", "Run only these cases, as in '*.faults'. Repeatable.")
    ] = None,
    line_faults: Annotated[
        float, option("P", "With --port sim: the share of bytes lost, damaged or repeated.")
    ] = 0,
    as_json: JsonOption = False,
) -> None:
    """Compare a board with the golden model. A mismatch or a bin not hit gives exit code 1."""
    from ...verify.hil import hil  # Amaranth is slow to import.

    with shown_progress() as progress:
        report = hil(
            port,
            board=board,
            image=image,
            seed=seed,
            cases=case or (),
            line_faults=line_faults,
            progress=progress,
        )
    if as_json:
        keys = "image", "clocks", "resent", "restarts"
        print_json(finding_fields(report) | {key: getattr(report, key) for key in keys})
    else:
        for failed in report.failures:
            print(f"FAIL {failed.name}: {failed.failure}")
        for name, clocks in report.clocks.items():
            print(f"{name}: {clocks} clocks")
        print(f"{report.resent} requests sent again, {report.restarts} restarts")
        print_coverage(report, f"{port}, image {report.image}")
    if not report.ok:
        raise typer.Exit(1)

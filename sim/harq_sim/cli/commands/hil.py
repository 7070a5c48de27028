"""`harq hil`."""

from typing import Annotated

import typer

from harq_golden import HarqError

from ..findings import finding_fields, print_coverage
from ..options import (
    BoardOption,
    CasesOption,
    ImageOption,
    JsonOption,
    ListOption,
    SeedOption,
    option,
)
from ..output import print_json, show
from ..progress import shown_progress


def hil(
    port: Annotated[
        str | None, option("PORT|sim", "The board's serial port; sim simulates a board.")
    ] = None,
    board: BoardOption = None,
    image: ImageOption = None,
    seed: SeedOption = 1,
    case: CasesOption = None,
    list_only: ListOption = False,
    line_faults: Annotated[
        float, option("P", "With --port sim: the share of bytes lost, damaged or repeated.")
    ] = 0,
    as_json: JsonOption = False,
) -> None:
    """Compare a board with the golden model. A mismatch or a bin not hit gives exit code 1."""
    from ...verify.hil import hil, hil_cases  # Amaranth is slow to import.

    if list_only:
        names = hil_cases(port, board=board, image=image, cases=case or ())
        show(as_json, names, *names)
        return
    if port is None:
        raise HarqError("the board is missing; give --port with a serial port, or sim")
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

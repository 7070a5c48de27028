"""`harq signoff`."""

from pathlib import Path
from typing import Annotated

import typer

from ...presentation.html_report import REPORT_NAME
from ..options import JsonOption, SeedOption, WorkersOption, argument, option
from ..output import print_json, tell
from ..progress import shown_progress

_MOST_FAILURES_SHOWN = 10


def signoff(
    checks: Annotated[
        list[str] | None,
        argument(
            "[CHECK]...",
            "regression, space, mutation, formal, coverage or properties. Default: all.",
        ),
    ] = None,
    out: Annotated[Path, option("DIR", "For the report and the logs.")] = Path("build/signoff"),
    seed: SeedOption = 1,
    workers: WorkersOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run the deep checks, and write a report. A requirement that fails gives exit code 1."""
    from ...verify.signoff import running  # Amaranth and cocotb are slow to import.
    from ...verify.signoff.evidence import SignOffStatus
    from ...verify.signoff.report import HEADLINES

    with shown_progress(log_seconds=5) as progress:
        found = running.sign_off(checks or (), out, seed=seed, workers=workers, progress=progress)
    if as_json:
        fields = dict.fromkeys(("mutants", "killed", "equivalent", "proofs", "proved"))
        print_json(
            fields
            | found.figures
            | {
                "status": found.status,
                "seed": seed,
                "checks": {
                    name: {"summary": e.summary, "failures": e.failures, "seconds": e.seconds}
                    for name, e in found.evidence.items()
                },
                "requirements": {each.requirement.name: each.status for each in found.judgements},
            }
        )
    else:
        for name, evidence in found.evidence.items():
            print(f"{name}: {evidence.summary}")
            for failure in evidence.failures[:_MOST_FAILURES_SHOWN]:
                print(f"  FAIL {failure}")
        for each in found.judgements:
            if each.status is SignOffStatus.FAILED:
                print(f"NOT MET {each.requirement.name}{each.remark}")
        print(HEADLINES[found.status])
    tell(f"wrote {out / REPORT_NAME}")
    if found.status is SignOffStatus.FAILED:
        raise typer.Exit(1)

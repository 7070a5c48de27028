"""`harq regress`."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from harq_golden import HarqError

from ...backends.simulators.complaints import printable
from ...settings.lists import whole_ranges
from ..findings import finding_fields, print_coverage
from ..options import CasesOption, JsonOption, ListOption, WorkersOption, flag, option
from ..output import print_json, show
from ..progress import shown_progress

if TYPE_CHECKING:
    from ...verify.regression.report import Report

_MOST_CASES_SHOWN = 3


def regress(
    sim: Annotated[
        str | None,
        option("NAME", "icarus, verilator or ghdl. Default: Verilator, or GHDL for VHDL."),
    ] = None,
    seed: Annotated[
        str,
        typer.Option(
            "--seed",
            "--seeds",
            metavar="N|A..B",
            help="Seeds all stimulus. With a range or a comma list, coverage is merged.",
        ),
    ] = "1",
    case: CasesOption = None,
    scheme: Annotated[
        list[str] | None, option("NAME|FILE", "Build and check only these schemes. Repeatable.")
    ] = None,
    dut: Annotated[
        str | None, option("FILE", "Test the RTL or program that this TOML file names.")
    ] = None,
    whole_space: Annotated[
        bool, flag("--whole-space", "Every block size, modulation and Xrv instead.")
    ] = False,
    shard: Annotated[str | None, option("I/N", "Run share I of N, counted from 1.")] = None,
    fail_fast: Annotated[bool, flag("--fail-fast", "Stop at the first case that fails.")] = False,
    waves: Annotated[bool, flag("--waves", "Write a waves.vcd for each case.")] = False,
    workers: WorkersOption = None,
    out: Annotated[Path, option("DIR", "For the reports, logs and waves.")] = Path("build/regress"),
    list_only: ListOption = False,
    as_json: JsonOption = False,
) -> None:
    """Compare the RTL with the golden model. A mismatch or a bin not hit gives exit code 1."""
    from ...verify.regression import runner  # Amaranth and cocotb are slow to import.
    from ...verify.regression.selection import Scope, select_cases

    seeds = whole_ranges("--seed", seed)
    share = None if shard is None else _share(shard)
    if list_only:
        plan = Scope(scheme or (), dut, whole_space, share).plan()
        names = select_cases(plan.cases, case or ())
        show(as_json, names, *names)
        return
    with shown_progress() as progress:
        report = runner.regress(
            sim,
            seed=seeds,
            cases=case or (),
            schemes=scheme or (),
            dut=dut,
            whole_space=whole_space,
            shard=share,
            fail_fast=fail_fast,
            workers=workers,
            out=out,
            waves=waves,
            progress=progress,
        )
    if as_json:
        print_json(_fields(report))
    else:
        _print(report, waves)
    if not report.ok:
        raise typer.Exit(1)


def _share(text: str) -> tuple[int, int]:
    numbers = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", text.strip())
    if not numbers:
        raise HarqError(f"--shard takes I/N, such as 1/4, not {text!r}")
    return int(numbers[1]), int(numbers[2])


def _fields(report: "Report") -> dict[str, object]:
    own: dict[str, object]
    failures = [
        {"case": case.name, "message": case.failure, "replay": report.replay_command(case)}
        | {"seed": report.seed_of(case), "label": case.label}
        for case in report.failures
    ]
    own = {"failures": failures, "not_run": report.not_run, "seeds": report.seeds}
    own |= {"causes": [cause.as_dict() for cause in report.diagnosis.causes]}
    own |= {"losses": [{"case": name} | each.as_dict() for name, each in report.losses.items()]}
    own |= {"report": str(report.page)}
    return {"simulator": report.simulator} | finding_fields(report) | own


def _print(report: "Report", waves: bool) -> None:
    for case in report.failures:
        print(f"FAIL {case.label}: {case.failure}\n  replay: {report.replay_command(case)}")
    if report.not_run:
        print(f"stopped at this failure, with {len(report.not_run)} cases not run")
    for case in report.cases if waves else ():
        kept = "requests.txt" if report.simulator == "program" else "waves.vcd"
        print(f"{kept.partition('.')[0]}: {case.folder}/{kept}")
    print_coverage(report, report.simulator, "junit.xml", _conclusion(report))


def _conclusion(report: "Report") -> Iterator[str]:
    yield from (f"LOSS {label}: {loss}" for label, loss in report.losses.items())
    diagnosis = report.diagnosis
    for number, cause in enumerate(diagnosis.causes, start=1):
        shown, more = cause.cases[:_MOST_CASES_SHOWN], len(cause.cases) - _MOST_CASES_SHOWN
        yield f"CAUSE {number} ({cause.kind}): {cause.text}"
        yield from (f"  {line}" for line in cause.lines())
        yield f"  cases: {', '.join(shown)}" + f", and {more} more" * (more > 0)
    if diagnosis.wrong:
        yield str(diagnosis)
    yield f"report: {printable(str(report.page))}"

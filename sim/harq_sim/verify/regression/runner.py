"""Spreads the cases over the machine's cores."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, as_completed
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock, Timeout

from harq_golden import HarqError, Scheme
from harq_golden.errors import whole_number
from harq_tb.case import AnyCase, BulkCase
from harq_tb.coverage import Bin
from harq_tb.user_design import UserDesign

from ...backends.simulators.running import took_long
from ...backends.simulators.tools import Simulator, Tool, python_library
from ...presentation.html_report import report_path
from ...runtime.cache import make_folder
from ...runtime.progress import Progress, silent
from ...runtime.workers import local_pool, worker_count
from ...settings.limits import check_seed
from ..dut.choice import tool_for
from . import worker
from .diagnosis.causes import diagnose
from .diagnosis.symptoms import Symptoms, symptoms_of
from .page import COMMAND, write_report
from .report import CaseResult, Report, case_label
from .selection import Scope, select_cases

_MOST_SEEDS = 1000


class _Run(NamedTuple):
    case: AnyCase
    seed: int


def regress(
    simulator: Simulator | str | None = None,
    *,
    seed: int | Iterable[int] = 1,
    cases: Sequence[str] = (),
    schemes: Sequence[Scheme | str] = (),
    dut: Path | str | None = None,
    whole_space: bool = False,
    shard: tuple[int, int] | None = None,
    fail_fast: bool = False,
    workers: int | None = None,
    out: Path | str = "build/regress",
    waves: bool = False,
    progress: Progress = silent,
) -> Report:
    """Compare the RTL with the golden model, and write the reports into `out`/SIMULATOR.

    With several seeds, such as `range(1, 9)`, every case runs with each, and any may hit a bin.
    `cases` are names or shell patterns, and by default all. `workers` defaults to every core.
    With `schemes`, given as such or by name or file, only their cases and bins count.
    `dut` is a file that describes your own design, which is then tested in place of ours.
    `whole_space` runs every block size, modulation and Xrv in place of the usual cases.
    `shard` is (I, N): share I of N, counted from 1, with the bins that belong to it.
    `fail_fast` stops at the first case that fails.
    """
    seeds = _seeds(seed)
    workers = worker_count(workers)
    tool = tool_for(dut, simulator)
    # A single name is no list of letters.
    schemes = [schemes] if isinstance(schemes, str | Path | Scheme) else list(schemes)
    scope = Scope(schemes, dut, whole_space, shard)
    plan = scope.plan(tool)
    names = select_cases(plan.cases, cases)
    benched = not all(isinstance(plan.cases[name], BulkCase) for name in names)
    if benched and tool.simulator is not Simulator.PROGRAM:
        python_library()
    folder = Path(out).absolute() / tool.simulator
    make_folder(folder, "choose another --out")
    design = plan.cases[names[0]].design
    runs = {
        case_label(name, each if len(seeds) > 1 else None): _Run(plan.cases[name], each)
        for each in seeds
        for name in names
    }

    results: dict[str, CaseResult] = {}
    failed: dict[str, Symptoms] = {}
    hit: set[Bin] = set()
    with _locked(folder):
        page = report_path(folder, COMMAND)
        for earlier in page, folder / "junit.xml":
            earlier.unlink(missing_ok=True)
        with local_pool(min(workers, len(runs))) as pool:
            for result, bins in _outcomes(pool, runs, tool, folder, waves, progress):
                # The traces of many seeds would fill the memory.
                results[result.label] = replace(result, trace=None)
                hit |= bins
                if result.failure and isinstance(design, UserDesign):
                    failed[result.label] = symptoms_of(design, result.failure, result.trace)
                # Each further case could take as long to meet a loop without a delay.
                if result.failure and (fail_fast or took_long(result.failure)):
                    break

        report = Report(
            simulator=tool.simulator,
            seed=seeds[0],
            more_seeds=tuple(seeds[1:]),
            cases=tuple(results[label] for label in runs if label in results),
            not_run=tuple(label for label in runs if label not in results),
            coverage={each: each in hit for each in plan.bins},
            whole=len(results) == len(plan.cases) * len(seeds),
            scope=scope,
            page=page,
        )
        try:
            if isinstance(design, UserDesign):
                in_order = {label: failed[label] for label in runs if label in failed}
                report = replace(report, diagnosis=diagnose(design, in_order, progress))
        finally:  # An interrupted diagnosis does not lose the run.
            report.write_junit(folder / "junit.xml")
            write_report(report, folder)
    return report


def _outcomes(
    pool: Executor, runs: dict[str, _Run], tool: Tool, out: Path, waves: bool, progress: Progress
) -> Iterator[tuple[CaseResult, set[Bin]]]:
    """As they finish. Each of several seeds has a folder of its own."""
    builds = {(type(case), case.design.name): case for case, _ in runs.values()}
    has_many = len({seed for _, seed in runs.values()}) > 1
    steps: dict[Future[Any], str] = {}
    for (_, design), case in builds.items():
        steps[pool.submit(worker.prepare, case, tool, waves)] = f"build {design}"
    for label, (case, seed) in runs.items():
        folder = out / f"seed-{seed}" if has_many else out
        make_folder(folder, "choose another --out")
        steps[pool.submit(worker.run, case, tool, seed, folder, waves)] = label
    for done, step in enumerate(as_completed(steps), start=1):
        outcome, label = step.result(), steps.pop(step)
        progress(label, done, len(builds) + len(runs))
        if outcome:
            result, bins = outcome
            yield replace(result, seed=runs[label].seed if has_many else None), bins


def _seeds(given: int | Iterable[int]) -> list[int]:
    if not isinstance(given, Iterable):
        return [check_seed(given)]
    seeds = list(islice(given, _MOST_SEEDS + 1))
    whole_number("the number of seeds", len(seeds), 1, _MOST_SEEDS)
    return list(dict.fromkeys(map(check_seed, seeds)))


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    try:
        with FileLock(folder / ".lock", blocking=False):
            yield
    except Timeout:
        raise HarqError(
            f"another regression is writing to {folder}; choose another --out"
        ) from None

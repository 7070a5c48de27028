"""Spreads the cases over the machine's cores."""

from collections.abc import Sequence
from concurrent.futures import Future, as_completed
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from harq_golden import HarqError, Scheme
from harq_tb.case import BulkCase
from harq_tb.coverage import Bin

from ...backends.simulators.running import FROZEN
from ...backends.simulators.tools import Simulator, find_simulator, python_library
from ...runtime.cache import make_folder
from ...runtime.progress import Progress, silent
from ...runtime.workers import local_pool, worker_count
from ...settings.limits import check_seed
from . import worker
from .report import CaseResult, Report
from .selection import Scope, select_cases


def regress(
    simulator: Simulator | str | None = None,
    *,
    seed: int = 1,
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
    """Compare the RTL with the golden model, and write `out`/SIMULATOR/junit.xml.

    `cases` are names or shell patterns, and by default all. `workers` defaults to every core.
    With `schemes`, given as such or by name or file, only their cases and bins count.
    `dut` is a file that describes your own Verilog, which is then tested in place of ours.
    `whole_space` runs every block size, modulation and Xrv in place of the usual cases.
    `shard` is (I, N): share I of N, counted from 1, with the bins that belong to it.
    `fail_fast` stops at the first case that fails.
    """
    seed = check_seed(seed)
    workers = worker_count(workers)
    tool = find_simulator(simulator)
    # A single name is no list of letters.
    schemes = [schemes] if isinstance(schemes, str | Path | Scheme) else list(schemes)
    scope = Scope(schemes, dut, whole_space, shard)
    plan = scope.plan(tool)
    names = select_cases(plan.cases, cases)
    if not all(isinstance(plan.cases[name], BulkCase) for name in names):
        python_library()
    folder = Path(out).absolute() / tool.simulator
    make_folder(folder, "choose another --out")
    builds = {(type(case), case.design.name): case for case in map(plan.cases.__getitem__, names)}

    results: dict[str, CaseResult] = {}
    hit: set[Bin] = set()
    try:
        with (
            FileLock(folder / ".lock", blocking=False),
            local_pool(min(workers, len(names))) as pool,
        ):
            (folder / "junit.xml").unlink(missing_ok=True)
            steps: dict[Future[Any], str] = {}
            for (_, design), case in builds.items():
                steps[pool.submit(worker.prepare, case, tool, waves)] = f"build {design}"
            for name in names:
                steps[pool.submit(worker.run, plan.cases[name], tool, seed, folder, waves)] = name
            for done, step in enumerate(as_completed(steps), start=1):
                outcome = step.result()
                progress(steps[step], done, len(steps))
                if outcome:
                    result, bins = outcome
                    results[result.name] = result
                    hit |= bins
                    # Each further case could take as long to meet a loop without a delay.
                    if result.failure and (fail_fast or FROZEN in result.failure):
                        break
    except Timeout:
        raise HarqError(
            f"another regression is writing to {folder}; choose another --out"
        ) from None

    report = Report(
        simulator=tool.simulator,
        seed=seed,
        cases=tuple(results[name] for name in names if name in results),
        not_run=tuple(name for name in names if name not in results),
        coverage={each: each in hit for each in plan.bins},
        whole=len(results) == len(plan.cases),
        scope=scope,
    )
    report.write_junit(folder / "junit.xml")
    return report

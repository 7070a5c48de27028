"""Spreads the cases over the machine's cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, as_completed
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from loky import ProcessPoolExecutor, cpu_count

from harq_golden import HarqError
from harq_golden.errors import whole_number
from harq_tb.coverage import BINS, Bin
from harq_tb.plan import CASES

from ..tools import Simulator, find_simulator
from . import worker
from .report import CaseResult, Report

Progress = Callable[[str, int, int], None]
"""Told of each finished step: its name, the number done, and the number in all."""


def regress(
    simulator: Simulator | str | None = None,
    *,
    seed: int = 1,
    cases: Sequence[str] = (),
    workers: int | None = None,
    out: Path | str = "build/regress",
    waves: bool = False,
    progress: Progress = lambda name, done, total: None,
) -> Report:
    """Compare the RTL with the golden model, and write `out`/SIMULATOR/junit.xml.

    `cases` are names or shell patterns, and by default all. `workers` defaults to every core.
    """
    names = select_cases(cases)
    seed = whole_number("the seed", seed, 0, 2**63 - 1)
    workers = (
        cpu_count() if workers is None else whole_number("the number of workers", workers, 1, 1024)
    )
    tool = find_simulator(simulator)
    folder = Path(out).absolute() / tool.simulator
    folder.mkdir(parents=True, exist_ok=True)
    builds = {(type(CASES[name]), CASES[name].design.name): name for name in names}

    results: dict[str, CaseResult] = {}
    hit: set[Bin] = set()
    # Unlike the standard pool, this one does not run the caller's script again in each worker.
    pool = ProcessPoolExecutor(min(workers, len(names)), initializer=worker.set_up)
    try:
        with FileLock(folder / ".lock", blocking=False):
            (folder / "junit.xml").unlink(missing_ok=True)
            steps: dict[Future[Any], str] = {}
            for (_, design), name in builds.items():
                steps[pool.submit(worker.prepare, name, tool, waves)] = f"build {design}"
            for name in names:
                steps[pool.submit(worker.run, name, tool, seed, folder, waves)] = name
            for done, step in enumerate(as_completed(steps), start=1):
                if outcome := step.result():
                    results[steps[step]], bins = outcome
                    hit |= bins
                progress(steps[step], done, len(steps))
    except Timeout:
        raise HarqError(
            f"another regression is writing to {folder}; choose another --out"
        ) from None
    finally:
        pool.shutdown(kill_workers=True)

    report = Report(
        tool.simulator,
        seed,
        cases=tuple(results[name] for name in names),
        coverage={each: each in hit for each in BINS},
        whole=len(names) == len(CASES),
    )
    report.write_junit(folder / "junit.xml")
    return report


def select_cases(patterns: Sequence[str]) -> list[str]:
    patterns = [patterns] if isinstance(patterns, str) else patterns or ["*"]
    for pattern in patterns:
        if not any(fnmatchcase(name, pattern) for name in CASES):
            raise HarqError(f"no case matches {pattern!r}; `harq regress --list` names them")
    return [name for name in CASES if any(fnmatchcase(name, pattern) for pattern in patterns)]

"""Running studies by name."""

import pkgutil
from collections.abc import Callable, Sequence
from importlib import import_module
from numbers import Real

from harq_golden import HarqError
from harq_golden.formats.names import look_up

from ...files.writing import FilePath
from ...presentation.html_report import report_path
from ...runtime.progress import Progress, silent, titled
from ...settings.limits import check_seed
from ..cluster import workers_for
from . import experiments
from .measuring import Lab
from .notebook import Notebook
from .report import write_report
from .study_result import Reproduction, StudyResult

PAPERS = ("core", "joint", "mimo", "tdd", "cfn")
MAX_EFFORT = 20


def reproduce(
    studies: str | Sequence[str] = (),
    out: FilePath | None = None,
    *,
    effort: float = 1,
    seed: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Reproduction:
    """Run the named studies, by default those of the five papers, and write `out`/report.html.

    `effort` scales the numbers of frames. The findings depend on it and the seed alone.
    `out` also keeps each finished measurement, and a later call goes on from those.
    """
    asked = [studies] if isinstance(studies, str) else studies or PAPERS
    known = [each.name.replace("_", "-") for each in pkgutil.iter_modules(experiments.__path__)]
    names = [look_up("study", each, {name: name for name in known}) for each in asked]
    if not (isinstance(effort, Real) and 0 < effort <= MAX_EFFORT):
        raise HarqError(f"the effort must be above 0 and at most {MAX_EFFORT}, not {effort!r}")
    seed = check_seed(seed)
    notebooks = {}
    if out is not None:
        report_path(out, "reproduce")
        notebooks = {name: Notebook(out, name, seed, float(effort)) for name in names}
    with workers_for(workers, scheduler) as pool:
        findings = {
            name: _study(name)(Lab(seed, effort, pool, titled(name, progress), notebooks.get(name)))
            for name in dict.fromkeys(names)
        }
    found = Reproduction(findings, seed, float(effort))
    if out is not None:
        write_report(found, out)
    return found


def _study(name: str) -> Callable[[Lab], StudyResult]:
    return import_module(f"{experiments.__name__}.{name.replace('-', '_')}").run

"""Running studies by name."""

from collections.abc import Callable, Sequence
from numbers import Real

from harq_golden import HarqError
from harq_golden.formats.names import look_up

from ...files.writing import FilePath
from ...presentation.html_report import report_path
from ...runtime.progress import Progress, silent, titled
from ...runtime.workers import workers_for
from ...settings.limits import check_seed
from .experiments import cfn, core, joint, mimo, sizing, tdd
from .measuring import Lab
from .report import write_report
from .study_result import Findings, Reproduction

PAPERS = {"core": core.run, "joint": joint.run, "mimo": mimo.run, "tdd": tdd.run, "cfn": cfn.run}
STUDIES: dict[str, Callable[[Lab], Findings]] = {**PAPERS, "sizing": sizing.run}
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
    """
    asked = [studies] if isinstance(studies, str) else studies or list(PAPERS)
    names = [look_up("study", each, {name: name for name in STUDIES}) for each in asked]
    if not (isinstance(effort, Real) and 0 < effort <= MAX_EFFORT):
        raise HarqError(f"the effort must be above 0 and at most {MAX_EFFORT}, not {effort!r}")
    seed = check_seed(seed)
    if out is not None:
        report_path(out, "reproduce")
    with workers_for(workers, scheduler) as pool:
        findings = {
            name: STUDIES[name](Lab(seed, effort, pool, titled(name, progress)))
            for name in dict.fromkeys(names)
        }
    found = Reproduction(findings, seed, float(effort))
    if out is not None:
        write_report(found, out)
    return found

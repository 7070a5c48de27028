"""Each deep check, run over the workers and turned into evidence."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import as_completed
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

from harq_tb.cores import released
from harq_tb.formal import THEOREMS

from ...backends.simulators.tools import Simulator
from ...runtime.cache import make_folder
from ...runtime.progress import Progress
from ...runtime.workers import local_pool
from ..regression.runner import regress
from . import formal, mutation
from .code_coverage import measuring
from .code_coverage.waivers import unused_waivers
from .evidence import Evidence, SignOffStatus
from .properties import CLAIM, EXAMPLES, counterexample
from .replay import cases_by_design

T = TypeVar("T")

LEAST_MUTANTS = 300
LEAST_PERCENT_CAUGHT = 98


@dataclass(frozen=True)
class Run:
    seed: int
    workers: int
    folder: Path
    progress: Progress

    def each(self, names: Iterable[str], task: Callable[[str], Callable[[Path], T]]) -> list[T]:
        """Every name's task, in a worker and with a folder of its own."""
        with local_pool(self.workers) as pool:
            futures = {}
            for name in names:
                folder = self.folder / name.replace(" ", "-")
                make_folder(folder, "choose another --out")
                futures[pool.submit(task(name), folder)] = name
            for done, future in enumerate(as_completed(futures), 1):
                future.result()
                self.progress(futures[future], done, len(futures))
            return [future.result() for future in futures]


def regression(run: Run, whole_space: bool = False) -> Evidence:
    report = regress(
        Simulator.VERILATOR,
        seed=run.seed,
        whole_space=whole_space,
        workers=run.workers,
        out=run.folder,
        progress=run.progress,
    )
    passed, hit = len(report.cases) - len(report.failures), sum(report.coverage.values())
    groups = [(group, *counts) for group, counts in report.groups().items()]
    return Evidence(
        f"{passed} of {len(report.cases)} cases passed, and {hit} of {len(report.coverage)} bins"
        " were hit",
        {
            case.name: case.failure and f"{case.failure}; replay: {report.replay_command(case)}"
            for case in report.cases
        },
        report.coverage,
        tables={"Functional coverage": [("group", "hit", "bins"), *groups]},
    )


def mutants(run: Run) -> Evidence:
    cases = cases_by_design()
    found = run.each(cases, lambda name: partial(mutation.mutate, cases[name], run.seed))
    every = [mutant for group in found for mutant in group]
    verdicts = "killed", "equivalent", "missed"

    def counts(group: Sequence[mutation.Mutant]) -> list[int]:
        return [sum(each.verdict == verdict for each in group) for verdict in verdicts]

    killed, equivalent, missed = counts(every)
    caught = 100 * killed / max(killed + missed, 1)
    rows = [(name, len(group), *counts(group)) for name, group in zip(cases, found, strict=True)]
    survivors = [(m.design, m.verdict, m.description) for m in every if m.verdict != "killed"]
    killers = Counter(each.case for each in every if each.case).most_common()
    return Evidence(
        f"of {len(every)} mutants, {killed} were killed, {equivalent} proved equivalent and"
        f" {missed} missed: {caught:.1f} % of those not proved equivalent were caught",
        {
            "number": _unless(len(every) >= LEAST_MUTANTS, f"fewer than {LEAST_MUTANTS} mutants"),
            "caught": _unless(caught >= LEAST_PERCENT_CAUGHT, f"below {LEAST_PERCENT_CAUGHT} %"),
        },
        figures={"mutants": len(every), "killed": killed, "equivalent": equivalent},
        tables={
            "Mutants": [("core", "mutants", *verdicts), *rows],
            "Survivors": [("core", "verdict", "fault"), *survivors],
            "The first case that killed each": [("case", "mutants"), *killers],
        },
    )


def proofs(run: Run) -> Evidence:
    found = run.each(THEOREMS, lambda name: partial(formal.prove, name))
    proved, bounded = sum(p.proved for p in found), sum(p.depth is not None for p in found)
    rows = [
        (
            each.name,
            SignOffStatus.of(each.proved),
            "unbounded" if each.depth is None else f"{each.depth} clocks",
            f"{each.covered} of {each.covers}",
            each.claim,
        )
        for each in found
    ]
    return Evidence(
        f"{proved} of {len(found)} proofs hold, with their covers reached; {bounded} are bounded",
        {each.name: _unless(each.proved, each.failure or "not proved") for each in found},
        figures={"proofs": len(found), "proved": proved},
        tables={"Proofs": [("proof", "result", "bound", "covers", "claim"), *rows]},
    )


def coverage(run: Run) -> Evidence:
    designs, cases = [each.name for each in released() if each.measured], cases_by_design()
    found = run.each(designs, lambda name: partial(measuring.measure, cases[name], run.seed))
    holes = [hole for each in found for hole in each.holes]
    unexplained = {each.design: [h for h in each.holes if h.reason is None] for each in found}
    unused = unused_waivers([(hole.where, hole.reason) for hole in holes])
    reasons: Counter[tuple[str, str]] = Counter()
    for hole in holes:
        reasons[hole.kind, hole.reason or f"UNEXPLAINED: {hole.where}"] += hole.points
    rows = [(each.design, _hit(each.lines), _hit(each.toggles)) for each in found]
    return Evidence(
        f"{_hit(*(each.lines for each in found))} line points and"
        f" {_hit(*(each.toggles for each in found))} toggle points were hit;"
        f" {sum(map(len, unexplained.values()))} holes are unexplained"
        + (f"; these waivers match nothing: {', '.join(unused)}" if unused else ""),
        {
            design: f"{len(left)} unexplained holes, such as {left[0].where}" if left else None
            for design, left in unexplained.items()
        },
        tables={
            "Code coverage": [("core", "lines", "toggles"), *rows],
            "Holes": [("kind", "reason", "points"), *((*k, n) for k, n in reasons.most_common())],
        },
    )


def properties(run: Run) -> Evidence:
    [failure] = run.each(["entities"], lambda _: partial(counterexample, EXAMPLES, run.seed))
    return Evidence(
        f"the entities' property {'fails within' if failure else 'holds on'} {EXAMPLES} examples",
        {"entities": failure},
        tables={"The HARQ entities": [("claim",), (CLAIM,)]},
    )


CHECKS: dict[str, Callable[[Run], Evidence]] = {
    "regression": regression,
    "space": partial(regression, whole_space=True),
    "mutation": mutants,
    "formal": proofs,
    "coverage": coverage,
    "properties": properties,
}


def _unless(holds: bool, failure: str) -> str | None:
    return None if holds else failure


def _hit(*counts: tuple[int, int]) -> str:
    return "{} of {}".format(*map(sum, zip(*counts, strict=True)))

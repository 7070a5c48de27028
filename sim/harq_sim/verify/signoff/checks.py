"""Each deep check, run over the workers and turned into evidence."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import as_completed
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from ...backends.simulators.tools import Simulator
from ...cache import make_folder
from ...progress import Progress
from ...workers import local_pool
from ..regression.runner import regress
from . import code_coverage, formal, mutation
from .evidence import Evidence, Status, Table
from .properties import PROPERTIES, counterexample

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
        tables=[Table("Functional coverage", [("group", "hit", "bins"), *groups])],
    )


def mutants(run: Run) -> Evidence:
    shares = mutation.SHARES
    found = run.each(shares, lambda name: partial(mutation.mutate, name, shares[name], run.seed))
    every = [mutant for group in found for mutant in group]
    verdicts = "killed", "equivalent", "missed"

    def counts(group: Sequence[mutation.Mutant]) -> list[int]:
        return [sum(each.verdict == verdict for each in group) for verdict in verdicts]

    killed, equivalent, missed = counts(every)
    caught = 100 * killed / max(killed + missed, 1)
    rows = [(name, len(group), *counts(group)) for name, group in zip(shares, found, strict=True)]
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
        tables=[
            Table("Mutants", [("core", "mutants", *verdicts), *rows]),
            Table("Survivors", [("core", "verdict", "fault"), *survivors]),
            Table("The first case that killed each", [("case", "mutants"), *killers]),
        ],
    )


def proofs(run: Run) -> Evidence:
    found = run.each(formal.PROOFS, lambda name: partial(formal.prove, name))
    proved, bounded = sum(p.proved for p in found), sum(p.depth is not None for p in found)
    rows = [
        (
            each.name,
            _status(each.proved),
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
        tables=[Table("Proofs", [("proof", "result", "bound", "covers", "claim"), *rows])],
    )


def coverage(run: Run) -> Evidence:
    names = code_coverage.DESIGNS
    found = run.each(names, lambda name: partial(code_coverage.measure, name, run.seed))
    totals = {
        kind: [sum(getattr(each, kind)[n] for each in found) for n in range(2)]
        for kind in ("lines", "toggles")
    }
    unexplained = {each.design: [h for h in each.holes if h.reason is None] for each in found}
    reasons: Counter[tuple[str, str]] = Counter()
    for hole in (hole for each in found for hole in each.holes):
        reasons[hole.kind, hole.reason or f"UNEXPLAINED: {hole.where}"] += hole.points
    rows = [(each.design, _of(each.lines), _of(each.toggles)) for each in found]
    return Evidence(
        f"{_of(totals['lines'])} line points and {_of(totals['toggles'])} toggle points were hit;"
        f" {sum(map(len, unexplained.values()))} holes are unexplained",
        {
            design: f"{len(holes)} unexplained holes, such as {holes[0].where}" if holes else None
            for design, holes in unexplained.items()
        },
        tables=[
            Table("Code coverage", [("core", "lines", "toggles"), *rows]),
            Table(
                "Holes",
                [("kind", "reason", "points"), *((*key, n) for key, n in reasons.most_common())],
            ),
        ],
    )


def properties(run: Run) -> Evidence:
    found = run.each(PROPERTIES, lambda name: partial(counterexample, name, run.seed, 1))
    tests = dict(zip(PROPERTIES, found, strict=True))
    rows = [(n, _status(not tests[n]), p.examples, p.claim) for n, p in PROPERTIES.items()]
    return Evidence(
        f"{found.count(None)} of {len(found)} properties hold on"
        f" {sum(each.examples for each in PROPERTIES.values())} examples",
        tests,
        tables=[Table("Properties", [("property", "result", "examples", "claim"), *rows])],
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


def _status(passed: bool) -> Status:
    return Status.PASSED if passed else Status.FAILED


def _of(counts: Sequence[Any]) -> str:
    return f"{counts[0]} of {counts[1]}"

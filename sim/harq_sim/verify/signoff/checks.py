"""Each deep check, run over the workers and turned into evidence."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import as_completed
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

from harq_tb.cores import DESIGNS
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

    def each(self, tasks: Mapping[str, Callable[[Path], T]]) -> dict[str, T]:
        """What each task gives, in a worker and with a folder of its own name."""
        with local_pool(self.workers) as pool:
            futures = {}
            for name, task in tasks.items():
                make_folder(self.folder / name, "choose another --out")
                futures[pool.submit(task, self.folder / name)] = name
            for done, future in enumerate(as_completed(futures), 1):
                future.result()
                self.progress(futures[future], done, len(futures))
            return {name: future.result() for future, name in futures.items()}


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
    found = run.each({name: partial(mutation.mutate, cases[name], run.seed) for name in cases})
    every = [mutant for group in found.values() for mutant in group]
    verdicts = "killed", "equivalent", "missed"

    def counts(group: Iterable[mutation.Mutant]) -> list[int]:
        return [sum(each.verdict == verdict for each in group) for verdict in verdicts]

    killed, equivalent, missed = counts(every)
    caught = 100 * killed / max(killed + missed, 1)
    rows = [(name, len(group), *counts(group)) for name, group in found.items()]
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
    found = run.each({name: partial(formal.prove, name) for name in THEOREMS})
    proved = sum(not proof.failure for proof in found.values())
    bounded = sum(theorem.bounded for theorem in THEOREMS.values())
    rows = [
        (
            name,
            SignOffStatus.of(not found[name].failure),
            f"{theorem.depth} clocks" if theorem.bounded else "unbounded",
            f"{found[name].covered} of {found[name].covers}",
            theorem.claim,
        )
        for name, theorem in THEOREMS.items()
    ]
    return Evidence(
        f"{proved} of {len(found)} proofs hold, with their covers reached; {bounded} are bounded",
        {name: proof.failure for name, proof in found.items()},
        figures={"proofs": len(found), "proved": proved},
        tables={"Proofs": [("proof", "result", "bound", "covers", "claim"), *rows]},
    )


def coverage(run: Run) -> Evidence:
    designs, cases = [name for name, each in DESIGNS.items() if each.measured], cases_by_design()
    found = run.each({name: partial(measuring.measure, cases[name], run.seed) for name in designs})
    lines, toggles, holes = zip(*found.values(), strict=True)
    unexplained = {name: [h for h in each.holes if not h.reason] for name, each in found.items()}
    unused = unused_waivers([(hole.where, hole.reason) for each in holes for hole in each])
    reasons = Counter(
        (hole.kind, hole.reason or f"UNEXPLAINED: {hole.where}")
        for each in holes
        for hole in each.elements()
    )
    rows = [(name, _hit(each.lines), _hit(each.toggles)) for name, each in found.items()]
    return Evidence(
        f"{_hit(*lines)} line points and {_hit(*toggles)} toggle points were hit;"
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
    found = run.each({"entities": partial(counterexample, EXAMPLES, run.seed)})
    outcome = "fails within" if found["entities"] else "holds on"
    return Evidence(
        f"the entities' property {outcome} {EXAMPLES} examples",
        found,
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

"""A regression as an HTML report: the verdict, then failures, holes, and every bin."""

from collections import defaultdict
from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path

from harq_tb.coverage import Bin
from harq_tb.requirements import clause_of, requirement_of

from ...presentation.html_report import bullets, folded, table, tag, verdict, write_page
from ...vectors.checking.search import counted
from .report import CaseResult, Report

COMMAND = "regress"
_LIMITS = (
    "The design is compared with this project's golden model. That is no claim of 3GPP conformance."
)
_MOST_UNFOLDED = 20


class _Result(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    PARTIAL = "partial"
    NOT_RUN = "not run"
    HIT = "hit"
    NOT_HIT = "not hit"


def write_report(report: Report, folder: Path) -> None:
    subject = " ".join(report.scope.options()) or "our cores"
    body = [
        verdict(*_headline(report)),
        tag("p", f"{report.summary()}."),
        tag("p", f"On {report.simulator}, {report.seed_words}: {subject}. {_LIMITS}"),
        *_failures(report),
        *_losses(report),
        *_holes(report),
        *_coverage(report),
        *_cases(report),
    ]
    write_page(folder, COMMAND, "HSPA hybrid ARQ regression", body)


def _headline(report: Report) -> tuple[_Result, str]:
    if not report.ok:
        counts = {"failed case": len(report.failures), "hole": len(report.holes)}
        faults = " and ".join(counted(count, what) for what, count in counts.items() if count)
        return _Result.FAILED, f"FAIL: {faults}"
    if not report.whole:
        return _Result.PARTIAL, "Partial: nothing failed, but not every case was run"
    if report.scope.shard and report.scope.shard[1] > 1:
        share = "Partial: shard {} of {} has passed, and says nothing of the others"
        return _Result.PARTIAL, share.format(*report.scope.shard)
    return _Result.PASSED, "PASS: every case passed, and every bin was hit"


def _failures(report: Report) -> Iterator[str]:
    failed = {case.label: case for case in report.failures}
    if not failed:
        return
    yield tag("h2", "Failures")
    diagnosis = report.diagnosis
    if diagnosis.wrong:
        yield tag("p", f"{diagnosis}.")
    for number, cause in enumerate(diagnosis.causes, start=1):
        yield tag("h3", f"Cause {number} ({cause.kind}): {cause.text}")
        yield bullets(cause.lines())
        cases = _failed(report, [failed[name] for name in cause.cases])
        yield folded(counted(len(cause.cases), "case"), cases)
    if not diagnosis.causes:
        yield _failed(report, report.failures)


def _failed(report: Report, cases: list[CaseResult]) -> str:
    rows = [(each.label, each.failure, report.replay_command(each)) for each in cases]
    return table([("case", "first difference", "replay"), *rows])


def _losses(report: Report) -> Iterator[str]:
    rows = [
        (
            label,
            each.link,
            str(each),
            f"{each.tolerance_db:g} dB",
            "FAIL" if each.failure else "PASS",
        )
        for label, each in report.losses.items()
    ]
    if rows:
        yield tag("h2", "Loss against floating point")
        yield table(
            [("case", "link", "loss, with its 95 % interval", "tolerance", "result"), *rows]
        )


def _holes(report: Report) -> Iterator[str]:
    if holes := report.holes:
        yield tag("h2", "Holes")
        if report.failures:
            yield tag("p", "A case that fails hits no bin, so the failures may be the only reason.")
        rows = [(*each, clause_of(each)) for each in holes]
        listed = table([("group", "design", "bin", "clause"), *rows])
        yield folded(f"{counted(len(holes), 'bin')} not hit", listed, len(holes) <= _MOST_UNFOLDED)


def _coverage(report: Report) -> Iterator[str]:
    yield tag("h2", "Coverage")
    if not report.whole:
        yield tag("p", "Not every case was run, so a bin that was not hit fails nothing.")
    rows = [
        (group, *counts, requirement_of(group).name, requirement_of(group).clause)
        for group, counts in report.groups().items()
    ]
    yield table([("group", "hit", "bins", "requirement", "source"), *rows])
    bins: dict[str, dict[str, list[Bin]]] = defaultdict(lambda: defaultdict(list))
    for each in report.coverage:
        bins[each.group][each.design].append(each)
    for group, (hit, total) in report.groups().items():
        parts = [_bins(report, design, own) for design, own in bins[group].items()]
        lists = parts[0][1] if len(parts) == 1 else "".join(folded(*part) for part in parts)
        yield folded(f"{group}: {hit} of {total}", lists)


def _bins(report: Report, design: str, bins: list[Bin]) -> tuple[str, str]:
    """A caption and a table, with the bins that were not hit first."""
    rows = [
        (each.label, _Result.HIT if report.coverage[each] else _Result.NOT_HIT, clause_of(each))
        for each in sorted(bins, key=report.coverage.__getitem__)
    ]
    caption = f"{design}: {sum(map(report.coverage.__getitem__, bins))} of {len(bins)}"
    return caption, table([(f"bin of {design}", "result", "clause"), *rows])


def _cases(report: Report) -> Iterator[str]:
    rows = [
        (each.label, _Result.FAILED if each.failure else _Result.PASSED, f"{each.seconds:.1f}")
        for each in report.cases
    ]
    rows += [(name, _Result.NOT_RUN, "") for name in report.not_run]
    yield tag("h2", "Cases")
    yield folded(counted(len(rows), "case"), table([("case", "result", "seconds"), *rows]))

"""What `harq regress` and `harq hil` both print."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..verify.regression.report import Findings

_MOST_HOLES_SHOWN = 20


def finding_fields(report: "Findings") -> dict[str, object]:
    return {
        "seed": report.seed,
        "passed": len(report.cases) - len(report.failures),
        "failed": len(report.failures),
        "bins_hit": sum(report.coverage.values()),
        "bins_total": len(report.coverage),
        "failures": [{"case": case.name, "message": case.failure} for case in report.failures],
        "holes": [each._asdict() for each in report.holes],
    }


def print_coverage(
    report: "Findings", place: str, full_list: str = "--json", conclusion: Iterable[str] = ()
) -> None:
    for hole in report.holes[:_MOST_HOLES_SHOWN]:
        print(f"NOT HIT {': '.join(hole)}")
    if len(report.holes) > _MOST_HOLES_SHOWN:
        print(f"NOT HIT {len(report.holes) - _MOST_HOLES_SHOWN} more; {full_list} lists all")

    print(f"\n{'coverage':16}{'hit':>6}{'bins':>6}")
    for group, (hit, total) in report.groups().items():
        print(f"{group:16}{hit:6}{total:6}")
    print("", *conclusion, sep="\n")
    print(f"{'PASS' if report.ok else 'FAIL'} on {place}, {report.seed_words}:", report.summary())

"""A simulation's results as lines for the terminal."""

from ...presentation.wording import table
from .estimate import plus_minus
from .point import Esn0Point
from .results import Results

_MOST_FER_COLUMNS = 8


def lines(results: Results) -> list[str]:
    body = point_table(results) if results.points else _requirements(results)
    return [*results.heading, "", *body, *_replay_hint(results)]


def point_table(results: Results) -> list[str]:
    link = results.link
    sent = [*range(1, min(link.attempts, _MOST_FER_COLUMNS)), link.attempts]
    counts = ["undetected", *(["corrupted"] if link.faults or link.in_stretches else [])]
    heads = [
        *level_cells(results.points[0]),
        "frames",
        *(f"FER {n}" for n in sent),
        "residual, 95 %",
        *counts,
    ]
    on_chip = {"iterations": "mean_iterations", "× real time": "times_real_time"}
    on_chip = {
        head: name
        for head, name in on_chip.items()
        if all(getattr(each, name) for each in results.points)
    }
    rows: list[list[object]] = [
        [*heads, "attempts", *_throughput(results, results.points[0]), *on_chip]
    ]
    for point in results.points:
        fer, residual = point.fer, point.residual
        rows.append(
            [
                *level_cells(point).values(),
                point.frames,
                *(f"{fer[n - 1].value:.3g}" for n in sent),
                f"{residual.low:.2g} to {residual.high:.2g}",
                *(getattr(point, name) for name in counts),
                plus_minus(point.mean_attempts, 3),
                *_throughput(results, point).values(),
                *(f"{getattr(point, name):.2f}" for name in on_chip.values()),
            ]
        )
    return table(rows)


def level_cells(point: Esn0Point) -> dict[str, str]:
    """By the heads of their columns."""
    if point.powers is None:
        return {"Es/N0": f"{point.esn0:g}"}
    return {"Ior/Ioc": f"{point.powers.ior_ioc:g}", "Ec/Ior": f"{point.powers.ec_ior:g}"}


def _throughput(results: Results, point: Esn0Point) -> dict[str, object]:
    if point.control is None:
        return {"bits in a TTI": plus_minus(results.throughput(point), 1)}
    faults = zip(("missed", "ACKs lost", "false ACKs"), point.control, strict=True)
    return {"kbit/s": plus_minus(results.kbit_s(point), 1), **dict(faults)}


def _replay_hint(results: Results) -> list[str]:
    failing = [each for each in results.points if each.failures]
    if not (failing and results.origin.is_this_source):
        return []
    best = max(failing, key=lambda each: each.esn0)
    level = (
        "--ior-ioc={} --ec-ior={}".format(*best.powers) if best.powers else f"--esn0={best.esn0!r}"
    )
    return ["", f"To see a lost frame again: {level} --replay {best.failures[0]}"]


def _requirements(results: Results) -> list[str]:
    rows = [
        (each.attempts, f"{each.fer:g}", each.frames, plus_minus(each.esn0, 2))
        for each in results.requirements
    ]
    return table([("transmissions", "FER", "frames", "Es/N0, dB"), *rows])

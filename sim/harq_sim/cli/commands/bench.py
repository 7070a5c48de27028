"""`harq bench`."""

from dataclasses import asdict
from typing import Annotated

from ...presentation.wording import table
from ..options import JsonOption, argument, option
from ..output import show
from ..progress import shown_progress


def bench(
    parts: Annotated[
        list[str] | None, argument("[PART]...", "decoder, link or simulator. Default: all.")
    ] = None,
    rounds: Annotated[int, option("N", "Turns for each side.")] = 7,
    as_json: JsonOption = False,
) -> None:
    """Measure speeds on one core, each beside a peer's in the same run."""
    from ... import benchmarks  # numba is slow to import.

    with shown_progress() as progress:
        speeds = benchmarks.bench(parts or (), rounds=rounds, progress=progress)
    rows = [
        (
            each.name,
            f"{each.ours:.4g} {each.unit}",
            each.peer,
            f"{each.theirs:.3g} {each.unit}",
            f"{each.ratio:.0f}",
            "{:.0f} to {:.0f}".format(*each.ratio_range),
        )
        for each in speeds
    ]
    lines = table([("", "speed", "peer", "its speed", "ratio", "range"), *rows])
    for each in speeds:
        if each.shares:
            lines += ["", each.name]
            lines += [f"{share:6.0%}  {stage}" for stage, share in each.shares.items()]
    show(as_json, {"speeds": [asdict(each) for each in speeds]}, *lines)

"""Speeds, each as a ratio to a peer that is measured in the same run."""

from collections.abc import Sequence

from harq_golden.errors import whole_number
from harq_golden.formats.names import look_up

from ..runtime.progress import Progress, silent
from . import decoding, simulators
from .speed import Speed

PARTS = {"decoder": decoding.decoder, "link": decoding.link, "simulator": simulators.simulator}


def bench(
    parts: Sequence[str] = (), *, rounds: int = 7, progress: Progress = silent
) -> list[Speed]:
    """Measure the `parts` named, or all. Ours and the peer take turns for so many `rounds`."""
    whole_number("the number of rounds", rounds, 1, 1000)
    chosen = [look_up("benchmark", name, PARTS) for name in parts or PARTS]
    speeds: list[Speed] = []
    for done, part in enumerate(chosen, 1):
        speeds += part(rounds)
        progress(part.__name__, done, len(chosen))
    return speeds

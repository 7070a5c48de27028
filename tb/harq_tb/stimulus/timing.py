"""When the player holds up a port, and when it resets the design.

Each function is given, for each port, the beats of every block that will cross it.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..transactions import LONGEST_BLOCK

_MOST_PAUSES = 32
_PATIENCE_BITS = 8
_SET_UP_CLOCKS = 300
WHOLE_RUN = 2**16


class Pause(NamedTuple):
    beat: int
    """The beat that must wait, counted from the reset."""
    clocks: int
    until_rest: bool = True
    """Whether the count starts again each time that a beat moves on another port."""


class Cut(NamedTuple):
    """A reset, `delay` clocks after a run has come this far in time and on both data ports."""

    share: int = 0
    """Of `WHOLE_RUN`."""
    sink: int = 0
    source: int = 0
    delay: int = 0


Blocks = Mapping[str, Sequence[int]]
Pausing = Callable[[Generator, Blocks], dict[str, list[Pause]]]


def scattered(rng: Generator, blocks: Blocks) -> dict[str, list[Pause]]:
    """On every port, in some of the blocks, and mostly on their first and last beats."""
    pauses: dict[str, list[Pause]] = {port: [] for port in blocks}
    for port, lengths in blocks.items():
        starts = np.cumsum([0, *lengths])
        for n in sorted(rng.permutation(len(lengths))[:_MOST_PAUSES].tolist()):
            beat = rng.choice([0, 1, rng.integers(lengths[n]), -3, -2, -1, -1, -1]) % lengths[n]
            clocks = int(2 ** rng.uniform(0, _PATIENCE_BITS))
            pauses[port].append(Pause(int(starts[n] + beat), clocks))
    return pauses


def holding(port: str, rng: Generator, blocks: Blocks) -> dict[str, list[Pause]]:
    """Before the first block and the longest, for as long as a queue could take to overflow."""
    lengths = blocks[port]
    beats = {0, sum(lengths[: lengths.index(max(lengths))])}
    return {port: [Pause(beat, LONGEST_BLOCK) for beat in sorted(beats)]}


def sweeping(rng: Generator, blocks: Blocks) -> dict[str, list[Pause]]:
    """Each last beat waits one clock longer, and so meets each event of the next block in turn."""
    ends = np.cumsum(blocks["source"]).tolist()
    return {"source": [Pause(end - 1, n, until_rest=False) for n, end in enumerate(ends)]}


def lagging(rng: Generator, blocks: Blocks) -> dict[str, list[Pause]]:
    """Every other output block stops after one beat, until the next input can get no further."""
    starts = np.cumsum([0, *blocks["source"]])[rng.integers(2) : -1 : 2].tolist()
    return {"source": [Pause(start + 1, _SET_UP_CLOCKS) for start in starts]}


def spread_cuts(rng: Generator, count: int) -> list[Cut]:
    return [Cut(share=int((n + rng.random()) / count * WHOLE_RUN)) for n in range(count)]


def edge_cuts(blocks: Blocks) -> list[Cut]:
    """On each clock around the start and the end of the first block in, and the first out."""
    return [
        Cut(delay=delay, **{port: max(beats, 1)})
        for port in ("sink", "source")
        for length in blocks[port][:1]
        for beats, delay in (
            *((beats, 0) for beats in (1, 2, *range(length - 4, length))),
            *((length, delay) for delay in range(4)),
        )
    ]

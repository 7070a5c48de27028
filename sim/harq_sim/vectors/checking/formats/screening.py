"""Refuting many formats at once, by the first steps of the first encoder's trellis."""

from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np

from harq_golden import Format, Version
from harq_golden.arrays import Bits, Indices
from harq_golden.coding.trellis import NEXT, PARITY, STATES

from ..inference.collection import RECTANGLE
from ..inference.patterns import Stream, streams
from ..inference.rate_matching import RateMatching
from ..inference.step import UNKNOWN

_STEPS = (48, 192, 768)


def screened(formats: Sequence[Format], version: Version, collected: Bits) -> dict[Format, float]:
    """Those of one link that may have sent these bits, each with its excess.

    That is the share of systematic bits that it sends, plus that of parity 1, less 1. Only above 0
    does the first encoder check anything, and at 1 or more all systematic bits are sent.
    """
    sizes = np.array([(each.n_sys, each.n_buffer, each.code_block_size) for each in formats]).T
    collection, n_data = RateMatching.of(formats[0], version).collection, len(collected)

    def streams_of(some: Indices) -> list[Stream]:
        x, n_ir, _ = sizes[:, some, None]
        return streams(x, n_ir, n_data, version, {})[:2]

    alive = np.arange(len(formats))
    systematic, parity = (np.minimum(s.sent, s.stored) / s.length for s in streams_of(alive))
    excess = np.where(systematic == 1, 1 + parity, systematic + parity - 1).ravel()
    is_tested = (excess > 0) & [not is_plain(each, version) for each in formats]
    for steps in _STEPS if collection.kind == RECTANGLE else ():
        some, j = alive[is_tested[alive]], np.arange(steps)
        both, shown = streams_of(some), np.full((2, len(some), steps + 1), UNKNOWN)
        for n, stream in enumerate(both):
            triple = stream.source(j)
            is_used = (j < stream.sent) & (triple < np.minimum(steps, sizes[2, some, None]))
            bits = collected.take(collection.position(n, j, both[0].sent, n_data), mode="clip")
            np.put_along_axis(shown[n], np.where(is_used, triple, steps), bits, axis=-1)
        states = np.ones(len(some), int)
        for step in range(steps):
            states = _following()[states, shown[0, :, step], shown[1, :, step]]
        alive = np.setdiff1d(alive, some[states == 0])
    return {formats[n]: excess[n] for n in alive.tolist()}


def is_plain(fmt: Format, version: Version) -> bool:
    """Whether each systematic bit is sent once, and so in the same place for any N_IR and r."""
    return bool(version.s) and fmt.n_sys <= fmt.n_data <= fmt.n_buffer


@cache
def _following() -> Indices:
    """The next set of states, as a mask, by the set and by x and z, which may be unknown."""
    table, masks = np.zeros((2**STATES, UNKNOWN + 1, UNKNOWN + 1), int), np.arange(2**STATES)
    for x, state in np.ndindex(2, STATES):
        for shown in product((x, UNKNOWN), (PARITY[x, state], UNKNOWN)):
            table[:, *shown] |= (masks >> state & 1) << NEXT[x, state]
    return table

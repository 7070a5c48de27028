"""The corners of the chain's formulas within a design's space, and cheap formats that hit them."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from harq_golden import Format, Version

from ..space import Space
from .grid import Grid
from .search import search
from .sizes import Sizes
from .terms import terms

Sent = tuple[Format, Version]

_DRAWS = 4000
_POOL = 200


class Corners(NamedTuple):
    labels: list[str]
    formats: list[Sent]
    """Between them they hit every corner. The cheapest comes first."""


@cache
def corners_of(space: Space) -> Corners:
    """The dearest corner that is left gets the format that saves the most on others."""
    grid = Grid(space)
    goals, points = search(grid)
    sizes = grid.sizes(points)
    beats, hits = space.beats(sizes), np.zeros((len(goals.term), points.shape[1]), bool)
    goal_of: dict[str, int] = {}
    for term, own in goals.by_term(grid.terms(sizes)):
        hits[own] = term.where & (term.values == goals.value[own, None])
        goal_of |= {term.label(goals.value[n]): n for n in range(own.start, own.stop)}
    distinct = list(goal_of.values())
    # The first points are the cheapest for each goal.
    hits, worth, chosen = hits[distinct], beats[distinct].astype(float), []
    while worth.any():
        (able,) = hits[worth.argmax()].nonzero()
        able = able[np.argsort(beats[able], kind="stable")[:_POOL]]
        chosen.append(able[(worth @ hits[:, able] - beats[able]).argmax()])
        worth[hits[:, chosen[-1]]] = 0
    chosen.sort(key=beats.__getitem__)
    return Corners(list(goal_of), grid.formats(points[:, chosen]))


def some_formats(space: Space, rng: Generator, most_beats: int = 4000) -> list[Format]:
    """Random cheap ones. If too few cost so little, they are the cheapest of a large draw."""
    grid = Grid(space)
    points = grid.draw(rng, _DRAWS)
    sizes = grid.sizes(points)
    fits, beats = space.fits(sizes, sizes.n_ir), space.beats(sizes)
    limit = np.sort(beats[fits])[:_POOL].max(initial=most_beats)
    found = grid.formats(points[:, fits & (beats <= limit)][:, :_POOL])
    return [fmt for fmt, _ in found or corners_of(space).formats]


def labels_of(space: Space, sent: Sequence[Sent]) -> Iterator[str]:
    """The value of every term in each, which may be no corner."""
    for term in terms(Sizes.of(space.links, sent), bool(space.max_tb_size)):
        yield from map(term.label, np.unique(term.values[term.where]).tolist())

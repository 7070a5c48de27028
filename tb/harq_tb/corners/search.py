"""Finds, for each corner of each term, the nearest value that a format reaches, and cheap formats.

The terms are linear in segments. So a point that has been knocked aside is brought back to its
goal by two steps of the secant method, and kept if it is then nearer, or as near and cheaper.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from harq_golden.arrays import Integers

from .grid import Grid
from .terms import Aim, Term

_DRAWS = 20_000
_ROUNDS = 20
_TRIES = 7
"""Of each goal in each round, on average."""
_FAR = 2**36
"""Beyond any term."""
_BEAT_BITS = 18
_MISS = np.iinfo(np.int64).max


class Goals(NamedTuple):
    """Each asks one term for the value nearest to `value`, on it or to one `side` of it."""

    term: Integers
    value: Integers
    side: Integers

    def at(self, places: Integers | slice) -> "Goals":
        return Goals(*(each[places] for each in self))

    def by_term(self, terms: list[Term]) -> Iterator[tuple[Term, slice]]:
        bounds = np.searchsorted(self.term, np.arange(len(terms) + 1)).tolist()
        for term, start, stop in zip(terms, bounds, bounds[1:], strict=False):
            if start < stop:
                yield term, slice(start, stop)


class Found(NamedTuple):
    goals: Goals
    """Each at the value that was reached."""
    points: Integers
    """The cheapest for each goal, and then others that reach one."""


def search(grid: Grid) -> Found:
    rng = np.random.default_rng(0)
    points = grid.draw(rng, _DRAWS)
    goals, others = _goals(grid, points), []
    for _ in range(_ROUNDS):
        best = _best(grid, goals, points)
        values, scores = _measure(grid, goals, best)
        # An edge that has not been reached gets the most tries.
        odds = np.select([values == goals.value, abs(goals.value) <= 1], [1, 24], 8)
        owners = np.sort(rng.choice(len(odds), _TRIES * len(odds), p=odds / odds.sum()))
        tries, found = _try(grid, rng, goals.at(owners), best[:, owners])
        others.append(tries[:, found >> _BEAT_BITS <= scores[owners] >> _BEAT_BITS])
        points = np.hstack([best, tries[:, found < scores[owners]]])
    best = _best(grid, goals, points)
    reached = goals._replace(value=_measure(grid, goals, best)[0])
    return Found(reached, np.hstack([best, *others[_ROUNDS // 2 :]]))


def _goals(grid: Grid, points: Integers) -> Goals:
    """Of the terms that count in some of the points."""
    rows = [
        (index, *goal)
        for index, term in enumerate(grid.terms(grid.sizes(points)))
        if term.where.any()
        for goal in _goals_of(term)
    ]
    return Goals(*np.array(rows, np.int64).reshape(-1, 3).T)


def _goals_of(term: Term) -> list[tuple[int, int]]:
    ends, seen = [(-_FAR, 1), (_FAR, -1)], term.values[term.where]
    match term.aim:
        case Aim.EDGE:
            return [(-1, -1), (0, 1), (1, 1)]
        case Aim.ENDS:
            return ends
        case Aim.POWERS:
            powers = [1 << bit for bit in range(1, int(seen.max()).bit_length())]
            return [*ends, *(each for n in powers for each in ((n - 1, -1), (n, 1)))]
        case Aim.ALL:
            return [(value, 1) for value in np.unique(seen).tolist()]


def _best(grid: Grid, goals: Goals, points: Integers) -> Integers:
    """For each goal, the best of all the points, whichever goal it was made for."""
    sizes, chosen = grid.sizes(points), np.zeros_like(goals.term)
    beats = grid.space.beats(sizes)
    for term, own in goals.by_term(grid.terms(sizes)):
        (members,) = term.where.nonzero()
        asked = Goals(*(each[own, None] for each in goals))
        chosen[own] = members[_scores(asked, term.values[members], beats[members]).argmin(axis=1)]
    return points[:, chosen]


def _try(grid: Grid, rng: Generator, goals: Goals, points: Integers) -> tuple[Integers, Integers]:
    """For each goal a point near its own, and the score of that."""
    start = grid.knock(rng, points)
    probe = grid.step(rng, start)
    path = [(each, *_measure(grid, goals, each)) for each in (start, probe)]
    for _ in range(2):
        (here, before, _), (there, after, _) = path[-2:]
        share = (goals.value - after) / np.where(after == before, np.inf, after - before)
        end = grid.clip(there + np.rint((there - here) * share).astype(np.int64))
        path.append((end, *_measure(grid, goals, end)))
    ends, _, scores = zip(*path, strict=True)
    return np.choose(np.argmin(scores, axis=0), ends), np.min(scores, axis=0)


def _measure(grid: Grid, goals: Goals, points: Integers) -> tuple[Integers, Integers]:
    """The value of each goal's term at its own point, and its score."""
    sizes = grid.sizes(points)
    values, counts = np.zeros_like(goals.value), np.zeros_like(goals.value, bool)
    for term, own in goals.by_term(grid.terms(sizes)):
        values[own], counts[own] = term.values[own], term.where[own]
    return values, np.where(counts, _scores(goals, values, grid.space.beats(sizes)), _MISS)


def _scores(goals: Goals, values: Integers, beats: Integers) -> Integers:
    """Lower is better: on the right side, then near, then cheap."""
    beyond = (values - goals.value) * goals.side
    return np.where(beyond < 0, 2 * _FAR - beyond, beyond) << _BEAT_BITS | beats

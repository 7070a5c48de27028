"""A design's formats and Xrv as points with whole coordinates, for a search to move between."""

import numpy as np
from numpy.random import Generator

from harq_golden import Format, Version
from harq_golden.arrays import Integers
from harq_golden.formats.version import XRV_TABLES

from ..space import Space
from .sizes import Sizes, coded_triples
from .terms import Term, terms

_XRVS = 8
# Along the length, the block size or the parity; and along the block size with N_IR or ΔN held.
_DIRECTIONS = np.array([(1, 0, 0), (0, 1, 0), (0, 0, 1), (0, 1, -1), (0, 1, 2)]).T


class Grid:
    """An array of points has five rows.

    They are the place among the link's lengths, the block size, N_IR − N_sys (below 2, N_IR is
    left out), the link and the Xrv.
    """

    def __init__(self, space: Space) -> None:
        self.space, self._links = space, space.links
        counts = [
            [
                n
                for n in channel.symbol_counts(modulation)
                if n * modulation.bits_per_symbol <= space.supports.max_n_data
            ]
            or [channel.symbol_counts(modulation)[0]]
            for channel, modulation in self._links
        ]
        self._counts, self._lengths = np.concatenate(counts), np.array(list(map(len, counts)))
        self._starts = np.cumsum(self._lengths) - self._lengths
        has_n_ir = [bool(space.max_tb_size) and not channel.is_uplink for channel, _ in self._links]
        self._rooms = np.array(has_n_ir) * space.supports.max_n_ir
        versions = [self._version(link, xrv) for link in range(len(counts)) for xrv in range(_XRVS)]
        self._versions = np.array([(each.s, each.r, each.r_max) for each in versions]).T

    def draw(self, rng: Generator, count: int) -> Integers:
        """Points of all magnitudes, thickest at both ends of each axis."""
        link = rng.integers(len(self._links), size=count)
        length = _spread(rng, self._lengths[link] - 1)
        block = 1 + _spread(rng, np.full(count, (self.space.max_tb_size or 1) - 1))
        whole = 2 * coded_triples(block)[2]
        parity = np.choose(
            rng.choice(3, count, p=(0.8, 0.1, 0.1)),
            [_spread(rng, whole), 0, whole + _spread(rng, self._rooms[link])],
        )
        return self.clip(np.array([length, block, parity, link, rng.integers(_XRVS, size=count)]))

    def step(self, rng: Generator, points: Integers) -> Integers:
        """In one direction, by a log-uniform distance of up to the point's own size."""
        count = points.shape[1]
        directions = np.zeros_like(points)
        directions[:3] = _DIRECTIONS[:, rng.integers(_DIRECTIONS.shape[1], size=count)]
        reach = (points * (directions != 0)).max(axis=0) + 4
        distance = (reach ** rng.random(count)).astype(np.int64) * rng.choice((-1, 1), count)
        return self.clip(points + directions * distance)

    def knock(self, rng: Generator, points: Integers) -> Integers:
        """A step, and at times the Xrv or more of another of the points."""
        borrowed = rng.random(points.shape) < rng.choice((0, 0.2, 0.7), points.shape[1])
        borrowed[-1] |= rng.random(points.shape[1]) < 0.3
        others = points[:, rng.permutation(points.shape[1])]
        moved = np.where(rng.random(points.shape[1]) < 0.7, self.step(rng, points), points)
        return self.clip(np.where(borrowed, others, moved))

    def clip(self, points: Integers) -> Integers:
        length, block, parity, link, xrv = points
        link = link % len(self._links)
        block = block.clip(1, self.space.max_tb_size or 1)
        parity = np.minimum(parity, self._rooms[link] - coded_triples(block)[2]).clip(0)
        return np.array([length.clip(0, self._lengths[link] - 1), block, parity, link, xrv % _XRVS])

    def sizes(self, points: Integers) -> Sizes:
        length, block, parity, link, xrv = points
        n_ir = np.where(parity < 2, 0, coded_triples(block)[2] + parity)
        symbols = self._counts[self._starts[link] + length]
        return Sizes(self._links, link, symbols, block, n_ir, self._versions[:, link * _XRVS + xrv])

    def terms(self, sizes: Sizes) -> list[Term]:
        """None of them counts outside the space."""
        fits = self.space.fits(sizes, sizes.n_ir)
        found = terms(sizes, bool(self.space.max_tb_size))
        return [term._replace(where=term.where & fits) for term in found]

    def formats(self, points: Integers) -> list[tuple[Format, Version]]:
        sizes = self.sizes(points)
        rows = np.array([sizes.tb_size, sizes.n_data, sizes.n_ir, *points[-2:]]).T.tolist()
        return [
            (Format(tb_size, modulation, n_data, n_ir or None, channel), self._version(link, xrv))
            for tb_size, n_data, n_ir, link, xrv in rows
            for channel, modulation in [self._links[link]]
        ]

    def _version(self, link: int, xrv: int) -> Version:
        _, modulation = self._links[link]
        return Version.from_xrv(xrv % len(XRV_TABLES[modulation]), modulation)


def _spread(rng: Generator, most: Integers) -> Integers:
    """From 0 to `most`, at a log-uniform distance from one end or the other."""
    distance = ((most + 2) ** rng.random(len(most))).astype(np.int64) - 1
    return np.where(rng.random(len(most)) < 0.7, distance, most - distance)

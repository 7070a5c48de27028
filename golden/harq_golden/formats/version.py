"""The version of a transmission: which bits it sends, and on which constellation."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import permutations, product
from typing import Self

from ..errors import HarqError, whole_number
from .format import Format
from .modulation import Modulation

Constellation = tuple[int, ...]
"""For each bit pair of a symbol, the input pair that it carries, counted from 1.

A minus sign inverts the pair, and pairs left out at the end stay in place. So (2, -1) sends
the bits 3 4 −1 −2, and () changes nothing.
"""

# TS 25.212 §4.5.7, indexed by b.
STANDARD_CONSTELLATIONS: dict[Modulation, tuple[Constellation, ...]] = {
    Modulation.BPSK: ((),),
    Modulation.QPSK: ((),),
    Modulation.QAM16: ((), (2, 1), (1, -2), (2, -1)),
    Modulation.QAM64: ((), (3, -2, 1), (2, -3, 1), (1, -2)),
}

# The cycles of the constellation rearrangement proposal, indexed by attempt.
CORE_CONSTELLATIONS: dict[Modulation, tuple[Constellation, ...]] = {
    Modulation.QAM16: ((), (2, -1), (1, -2), (2, 1)),
    Modulation.QAM64: ((), (2, 3, 1), (3, 1, 2), (1, -2, -3), (2, -3, -1), (3, -1, -2)),
}

# TS 25.212 §4.6.2.1 and §4.9.2.2: (s, r, b), indexed by Xrv or by the E-DCH RV index.
# TDD borrows the tables of HS-DSCH, as its proposal does.
_QPSK_XRV = ((1, 0, 0), (0, 0, 0), (1, 1, 0), (0, 1, 0), (1, 2, 0), (0, 2, 0), (1, 3, 0), (0, 3, 0))
_QAM_XRV = ((1, 0, 0), (0, 0, 0), (1, 1, 1), (0, 1, 1), (1, 0, 1), (1, 0, 2), (1, 0, 3), (1, 1, 0))
XRV_TABLES = {
    Modulation.BPSK: _QPSK_XRV[:4],
    Modulation.QPSK: _QPSK_XRV,
    Modulation.QAM16: _QAM_XRV,
    Modulation.QAM64: _QAM_XRV,
}


@dataclass(frozen=True)
class Version:
    """s = 1 favours systematic bits, and r out of r_max shifts the rate-matching pattern."""

    s: int
    r: int
    r_max: int
    constellation: Constellation = ()

    def __post_init__(self) -> None:
        if self.r_max not in (2, 4):
            raise HarqError(f"r_max must be 2 or 4, not {self.r_max!r}")
        vars(self).update(
            s=whole_number("s", self.s, 0, 1),
            r=whole_number("r", self.r, 0, self.r_max - 1),
            r_max=int(self.r_max),
            constellation=_shortest(self.constellation),
        )

    @classmethod
    def from_xrv(cls, xrv: int, modulation: Modulation | str) -> Self:
        """The standard's version. For BPSK, which is E-DCH, `xrv` is the RV index."""
        modulation = Modulation(modulation)
        table = XRV_TABLES[modulation]
        name = "the E-DCH RV index" if modulation is Modulation.BPSK else "Xrv"
        s, r, b = table[whole_number(name, xrv, 0, len(table) - 1)]
        r_max = 4 if modulation is Modulation.QPSK else 2
        return cls(s, r, r_max, STANDARD_CONSTELLATIONS[modulation][b])

    def xrv(self, modulation: Modulation | str) -> int | None:
        """The Xrv that signals this version, if there is one."""
        values = range(len(XRV_TABLES[Modulation(modulation)]))
        return next((xrv for xrv in values if self.from_xrv(xrv, modulation) == self), None)

    def b(self, modulation: Modulation | str) -> int | None:
        """The standard's number for this constellation, if it has one."""
        table = STANDARD_CONSTELLATIONS[Modulation(modulation)]
        return table.index(self.constellation) if self.constellation in table else None

    def pairs(self, modulation: Modulation | str) -> Constellation:
        """The constellation written out for every pair of a symbol."""
        count = Modulation(modulation).pairs
        if len(self.constellation) > count:
            raise HarqError(
                f"the constellation {self.constellation} moves more bit pairs than"
                f" a {Modulation(modulation)} symbol has"
            )
        return (*self.constellation, *range(len(self.constellation) + 1, count + 1))


def as_version(version: Version | int, fmt: Format) -> Version:
    """A version that suits the format, from a version or an Xrv."""
    if not isinstance(version, Version):
        return Version.from_xrv(version, fmt.modulation)
    version.pairs(fmt.modulation)
    return version


def all_constellations(modulation: Modulation) -> list[Constellation]:
    """Every order and inversion of a symbol's bit pairs."""
    return [
        tuple(sign * pair for sign, pair in zip(signs, order, strict=True))
        for order in permutations(range(1, modulation.pairs + 1))
        for signs in product((1, -1), repeat=modulation.pairs)
    ]


def _shortest(constellation: Constellation) -> Constellation:
    """Drop the trailing pairs that stay in place, so that equal constellations compare equal."""
    if not isinstance(constellation, Iterable):
        raise HarqError(f"a constellation is a sequence of bit pairs, not {constellation!r}")
    pairs = [whole_number("a constellation's pair", pair, -3, 3) for pair in constellation]
    if sorted(map(abs, pairs)) != list(range(1, len(pairs) + 1)):
        raise HarqError(f"the constellation {constellation} must name each bit pair once")
    while pairs and pairs[-1] == len(pairs):
        pairs.pop()
    return tuple(pairs)

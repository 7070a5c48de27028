"""The sizes that the formulas derive from a format and a version, for many of them at once.

They choose and name the stimulus. Expected values never come from here.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from harq_golden import Format, Version
from harq_golden.arrays import Integers
from harq_golden.formats.format import CRC_BITS, MAX_CODE_BLOCK, MIN_CODE_BLOCK, TAIL_TRIPLES

from ..space import LinkKind

_A = (1, 2, 1)


class Patterns(NamedTuple):
    """The pattern of TS 25.212 §4.2.7.5 for one stream, of whose `length` bits `sent` leave."""

    length: Integers
    sent: Integers
    e_ini: Integers
    e_plus: Integers
    e_minus: Integers


def ceiling(dividend: Integers, divisor: Integers | int) -> Integers:
    return -(-dividend // divisor)


def coded_triples(tb_size: Integers) -> tuple[Integers, Integers, Integers]:
    """C and K of TS 25.212 §4.2.2.2, and the length of each coded stream."""
    blocks = ceiling(tb_size + CRC_BITS, MAX_CODE_BLOCK)
    size = np.maximum(ceiling(tb_size + CRC_BITS, blocks), MIN_CODE_BLOCK)
    return blocks, size, blocks * (size + TAIL_TRIPLES)


class Sizes:
    """Each attribute is an array, named as in `Format` or in TS 25.212 §4.5.4.

    `link` is an index into `links`, and an `n_ir` of 0 is a transparent first stage.
    """

    def __init__(
        self,
        links: Sequence[LinkKind],
        link: Integers,
        symbols: Integers,
        tb_size: Integers,
        n_ir: Integers,
        version: Integers,
    ) -> None:
        self.links, self.link, self.symbols = links, link, symbols
        self.tb_size, self.n_ir = tb_size, n_ir
        self.s, self.r, self.r_max = version
        self.rows = np.array([modulation.bits_per_symbol for _, modulation in links])[link]
        self.n_data = symbols * self.rows
        self.code_blocks, self.code_block_size, self.n_sys = coded_triples(tb_size)
        self.n_tti = 3 * self.n_sys
        self.n_buffer = np.where(n_ir > 0, np.minimum(n_ir, self.n_tti), self.n_tti)
        self.repeats = self.n_data > self.n_buffer

    @classmethod
    def of(cls, links: Sequence[LinkKind], sent: Sequence[tuple[Format, Version]]) -> Self:
        rows = [
            (link, fmt.symbols, fmt.tb_size, fmt.n_ir or 0, version.s, version.r, version.r_max)
            for fmt, version in sent
            for link in [links.index((fmt.channel, fmt.modulation))]
        ]
        link, symbols, tb_size, n_ir, *version = np.array(rows, np.int64).reshape(-1, 7).T
        return cls(links, link, symbols, tb_size, n_ir, np.array(version))

    def first_stage(self) -> list[Patterns]:
        x = self.n_sys
        kept = _with_halves(x, self.n_buffer - x)
        return [Patterns(x, n, x, a * x, a * (x - n)) for a, n in zip(_A, kept, strict=True)]

    def second_stage(self) -> list[Patterns]:
        n_sys, n_data = self.n_sys, self.n_data
        lengths = _with_halves(n_sys, self.n_buffer - n_sys)
        punctured = np.where(
            self.s, np.minimum(n_sys, n_data), np.maximum(n_data - self.n_buffer + n_sys, 0)
        )
        systematic = np.where(self.repeats, n_sys * n_data // (n_sys + 2 * lengths[1]), punctured)
        sent = _with_halves(systematic, n_data - systematic)
        eighths, patterns = self.eighths(), []
        for a, x, n in zip(_A, lengths, sent, strict=True):
            e_ini = (x - (eighths * a * x >> 3) - 1) % (a * x) + 1
            patterns.append(Patterns(x, n, e_ini, a * x, a * abs(x - n)))
        return patterns

    def eighths(self) -> Integers:
        """The share of e_plus by which the version shifts a pattern of the second stage."""
        return (self.s * self.repeats + 2 * self.r) * 4 // self.r_max


def _with_halves(systematic: Integers, parity: Integers) -> list[Integers]:
    return [systematic, parity >> 1, parity + 1 >> 1]

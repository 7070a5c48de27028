"""The terms of the chain's formulas, each with the values at which a design may go wrong."""

from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from harq_golden import Channel
from harq_golden.arrays import Integers
from harq_golden.formats.channel import EDCH_SEGMENTS, MAX_TDD_BITS, SYMBOLS_PER_CODE
from harq_golden.formats.format import (
    CRC_BITS,
    MAX_CODE_BLOCK,
    MAX_N_IR,
    MAX_TB_SIZE,
    MIN_CODE_BLOCK,
)
from harq_golden.mapping.interleaving import COLUMN_ORDER

from .sizes import Patterns, Sizes, ceiling

Mask = NDArray[np.bool_]
Conditions = dict[str, Mask]

_STREAMS = ("sys", "p1", "p2")
_TELLING_BITS = 24
"""A wrong pattern shows only if its stream sends some bits."""


class Aim(Enum):
    """The values of a term that are corners."""

    EDGE = auto()
    """0, and the nearest on either side."""
    ENDS = auto()
    """The smallest and the largest."""
    POWERS = auto()
    """The ends, and the nearest on either side of where it reaches each power of two."""
    ALL = auto()
    """Each of its few values."""


class Term(NamedTuple):
    name: str
    aim: Aim
    values: Integers
    where: Mask
    """The formats in which it counts."""
    condition: str = ""

    def label(self, value: int) -> str:
        return ", ".join(filter(None, (f"{self.name} = {value}", self.condition)))


def terms(sizes: Sizes, has_block: bool) -> Iterator[Term]:
    """The same terms in the same order, for any sizes on the same links."""
    for _, own in terms_by_clause(sizes, has_block):
        yield from own


def terms_by_clause(sizes: Sizes, has_block: bool) -> Iterator[tuple[str, Iterator[Term]]]:
    """Each clause is of TS 25.212."""
    yield "§4.5.5, §4.5.6 and §4.2.11", _links(sizes)
    if has_block:
        second = sizes.second_stage()
        yield "§4.2.2.2", _code_blocks(sizes)
        yield "§4.5.4.2", _first_stage(sizes, second)
        yield "§4.5.4.3", _shares(sizes, second)
        yield "§4.5.4.3 and §4.2.7.5", _second_stage(sizes, second)
        yield "§4.5.4.4", _rectangle(sizes, second[0].sent)


def _links(sizes: Sizes) -> Iterator[Term]:
    """Physical channels and interleaving, TS 25.212 §4.5.5, §4.5.6 and §4.2.11."""
    yield Term("N_data", Aim.POWERS, sizes.n_data, _always(sizes))
    yield Term("symbols", Aim.POWERS, sizes.symbols, _always(sizes))
    yield Term("codes", Aim.ALL, sizes.symbols // SYMBOLS_PER_CODE, _on(sizes, Channel.HSDSCH))
    for index, (channel, modulation) in enumerate(sizes.links):
        here, name = sizes.link == index, f"{channel} {modulation}"
        aim = Aim.ALL if channel is Channel.EDCH else Aim.ENDS
        yield Term("N_data", aim, sizes.n_data, here, name)
        if channel is Channel.TDD:
            cells, columns = 2 * sizes.symbols, len(COLUMN_ORDER)
            rows = ceiling(cells, columns)
            yield Term("interleaver rows", Aim.POWERS, rows, here, name)
            yield Term("interleaver padding", Aim.ALL, rows * columns - cells, here, name)
            # Where E-DCH would cut the bits into segments.
            for n_data in (
                n for n, segments in EDCH_SEGMENTS.items() if segments[1:] and n < MAX_TDD_BITS
            ):
                yield Term(f"N_data − {n_data}", Aim.EDGE, sizes.n_data - n_data, here, name)


def _code_blocks(sizes: Sizes) -> Iterator[Term]:
    """TS 25.212 §4.2.2.2."""
    bits, blocks, always = sizes.tb_size + CRC_BITS, sizes.code_blocks, _always(sizes)
    for name, values in (
        ("block size", sizes.tb_size),
        ("B", bits),
        ("K", sizes.code_block_size),
        ("N_sys", sizes.n_sys),
        ("N_TTI", sizes.n_tti),
    ):
        yield Term(name, Aim.POWERS, values, always)
    yield Term(f"B − {MIN_CODE_BLOCK}", Aim.EDGE, bits - MIN_CODE_BLOCK, always)
    for count in range(1, (MAX_TB_SIZE + CRC_BITS) // MAX_CODE_BLOCK + 1):
        most = count * MAX_CODE_BLOCK
        yield Term(f"B − {most}", Aim.EDGE, bits - most, always)
        remainder = _remainder(bits, count + 1)
        yield Term("B mod C", Aim.EDGE, remainder, blocks == count + 1, f"C {count + 1}")


def _first_stage(sizes: Sizes, second: list[Patterns]) -> Iterator[Term]:
    """TS 25.212 §4.5.4.2. What it drops shows only in the parity bits that are sent."""
    n_ir, lost, first = sizes.n_ir, sizes.n_tti - sizes.n_buffer, sizes.first_stage()
    shows = (n_ir > 0) & (second[1].sent >= _TELLING_BITS)
    yield Term("N_IR", Aim.POWERS, n_ir, shows)
    # Cut to fewer bits, only an N_IR just above a power of two stops being transparent.
    for bits in range(8, MAX_N_IR.bit_length()):
        yield Term(f"N_IR − 2^{bits}", Aim.EDGE, n_ir - (1 << bits), shows)
    for condition, where in _modes(sizes).items():
        yield Term("N_IR − N_TTI", Aim.EDGE, n_ir - sizes.n_tti, shows & where, condition)
        yield Term("ΔN mod 2", Aim.ALL, lost & 1, shows & where & (lost > 0), condition)
        yield Term("N_IR − N_sys", Aim.ENDS, n_ir - sizes.n_sys, where & (lost > 0), condition)
    shows = shows & (lost > 0)
    yield Term("−ΔN", Aim.POWERS, lost, shows)
    for stream, pattern in zip(_STREAMS[1:], first[1:], strict=True):
        name = f"first stage, {stream}"
        yield Term("e_plus", Aim.POWERS, pattern.e_plus, shows, name)
        yield Term("e_minus", Aim.POWERS, pattern.e_minus, shows, name)
        yield from _comparisons(pattern, shows & (second[1].sent >= second[1].length), name)


def _shares(sizes: Sizes, second: list[Patterns]) -> Iterator[Term]:
    """How many bits each stream sends, TS 25.212 §4.5.4.3."""
    n_sys, n_data, parity = sizes.n_sys, sizes.n_data, sizes.n_buffer - sizes.n_sys
    cut, repeats = sizes.n_buffer < sizes.n_tti, sizes.repeats
    stored = {
        "first stage off": ~cut,
        "N_p1 = N_p2": cut & (parity & 1 == 0),
        "N_p1 < N_p2": cut & (parity & 1 == 1),
    }
    weight = n_sys + 2 * second[1].length
    yield Term("N_sys + N_p1 + N_p2", Aim.POWERS, sizes.n_buffer, _always(sizes))
    yield Term("N_sys + 2 N_p1", Aim.POWERS, weight, repeats)
    yield Term("N_sys N_data", Aim.ENDS, n_sys * n_data, repeats)
    yield Term("⌊log2(N_sys N_data)⌋", Aim.ALL, np.frexp(n_sys * n_data)[1] - 1, repeats)
    remainder = _remainder(n_sys * n_data, weight)
    for condition, where in stored.items():
        name = "N_sys N_data mod (N_sys + 2 N_p1)"
        yield Term(name, Aim.EDGE, remainder, repeats & where, condition)
    # A divider that only approximates errs on large operands, where the quotient is nearly whole.
    name, millionths = "N_t,sys from a whole, in millionths", remainder * 10**6 // weight
    for bits in 26, 28, 30:
        large = repeats & cut & (n_sys * n_data >> bits > 0) & (weight >> 13 > 0)
        yield Term(name, Aim.EDGE, millionths, large, f"product from 2^{bits}")
    for condition, where in _crossed(stored, {f"s {s}": sizes.s == s for s in (0, 1)}).items():
        yield Term(
            "N_data − N_sys − N_p1 − N_p2", Aim.EDGE, n_data - sizes.n_buffer, where, condition
        )
        yield Term("N_data − N_sys", Aim.EDGE, n_data - n_sys, where, condition)
        yield Term("N_data − N_p1 − N_p2", Aim.EDGE, n_data - parity, where, condition)
    odd = n_data - second[0].sent & 1
    for condition, where in _crossed(_modes(sizes), stored).items():
        yield Term("(N_data − N_t,sys) mod 2", Aim.ALL, odd, where, condition)


def _second_stage(sizes: Sizes, second: list[Patterns]) -> Iterator[Term]:
    """The patterns of TS 25.212 §4.5.4.3."""
    eighths, repeats = sizes.eighths(), sizes.repeats
    ways = {"puncturing": ~repeats, "repetition": repeats}
    shifts = _crossed(ways, {f"shift {n}/8": eighths == n for n in range(1, 8)})
    for stream, pattern in zip(_STREAMS, second, strict=True):
        length, sent, e_ini, e_plus, e_minus = pattern
        shows, name = (sent >= _TELLING_BITS) & (e_minus > 0), f"second stage, {stream}"
        quantities = {"X": length, "e_ini": e_ini, "e_plus": e_plus, "e_minus": e_minus}
        yield Term(f"N_t,{stream}", Aim.POWERS, sent, _always(sizes))
        yield Term("⌈N_t / X⌉", Aim.POWERS, ceiling(sent, length), repeats, name)
        yield Term(
            "N_t mod X", Aim.EDGE, _remainder(sent, length), shows & (sent > 2 * length - 2), name
        )
        for quantity, values in quantities.items():
            yield Term(quantity, Aim.POWERS, values, shows, name)
        for mode, where in _modes(sizes).items():
            yield Term(f"N_t,{stream}", Aim.ENDS, sent, where, mode)
            yield Term("N_t − X", Aim.EDGE, sent - length, where, f"{name}, {mode}")
        shift = eighths * e_plus
        for way, where in ways.items():
            here, condition = shows & where, f"{name}, {way}"
            for quantity, values in (quantities | {"8 shift": shift}).items():
                yield Term(quantity, Aim.ENDS, values, here, condition)
            yield Term("X − shift − 1", Aim.EDGE, length - (shift >> 3) - 1, here, condition)
            yield from _comparisons(pattern, here, condition)
        remainder = _remainder(shift, 8)
        for condition, where in shifts.items():
            yield Term("8 shift mod 8", Aim.EDGE, remainder, shows & where, f"{name}, {condition}")


def _comparisons(pattern: Patterns, where: Mask, condition: str) -> Iterator[Term]:
    """e ≤ 0 of TS 25.212 §4.2.7.5. A stream ends with e back at e_ini."""
    _, _, e_ini, e_plus, e_minus = pattern
    yield Term("e at the first bit", Aim.EDGE, e_ini - e_minus, where, condition)
    yield Term("e_ini + e_minus − e_plus", Aim.EDGE, e_ini + e_minus - e_plus, where, condition)


def _rectangle(sizes: Sizes, systematic: Integers) -> Iterator[Term]:
    """TS 25.212 §4.5.4.4. N_r steps, and N_c wraps, where the systematic bits fill a row."""
    columns, collects = sizes.symbols, ~_on(sizes, Channel.EDCH)
    yield Term("N_c", Aim.POWERS, systematic % columns, collects)
    wide = collects & (systematic >> 14 > 0)
    yield Term("N_t,sys mod columns", Aim.EDGE, _remainder(systematic, columns), wide, "from 2^14")
    for rows in sorted({modulation.bits_per_symbol for _, modulation in sizes.links}):
        # A wrong bit must not hide in a rectangle of a few columns.
        here = collects & (sizes.rows == rows) & (columns >= _TELLING_BITS)
        for full in range(rows + 1):
            beyond = systematic - full * columns
            yield Term(f"N_t,sys − {full} columns", Aim.EDGE, beyond, here, f"{rows} rows")


def _modes(sizes: Sizes) -> Conditions:
    punctures = {f"puncturing, s {s}": ~sizes.repeats & (sizes.s == s) for s in (0, 1)}
    return punctures | {"repetition": sizes.repeats}


def _crossed(these: Conditions, those: Conditions) -> Conditions:
    return {f"{a}, {b}": here & there for a, here in these.items() for b, there in those.items()}


def _remainder(dividend: Integers, divisor: Integers | int) -> Integers:
    """The distance from the nearest multiple, so that one short of it is −1."""
    half = np.floor_divide(divisor - 1, 2)
    return np.asarray((dividend + half) % divisor - half)


def _on(sizes: Sizes, channel: Channel) -> Mask:
    return np.array([each is channel for each, _ in sizes.links])[sizes.link]


def _always(sizes: Sizes) -> Mask:
    return np.ones(len(sizes.link), bool)

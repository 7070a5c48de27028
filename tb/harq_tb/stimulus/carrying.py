"""Formats that carry a given block, within what a design takes."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from harq_golden import Format, HarqError
from harq_golden.formats.format import CRC_BITS

from ..design import Design
from ..space import LinkKind


def carrying(design: Design, link: LinkKind, tb_size: int, rate: float) -> Format | None:
    """The one nearest to `rate` from below, or else from above. N_IR cuts as little as it can."""
    channel, modulation = link
    width, wanted = modulation.bits_per_symbol, (tb_size + CRC_BITS) / rate
    if not 0 < tb_size <= design.parameters.max_tb_size:
        return None
    sizes = [n * width for n in channel.symbol_counts(modulation)]
    sizes = [n for n in sizes if n <= design.supports.max_n_data]
    enough, fewer = [n for n in sizes if n >= wanted], [n for n in sizes if n < wanted]
    for n_data in (*enough[:1], *fewer[-1:]):
        for fmt in _with_any_n_ir(design, Format(tb_size, modulation, n_data, None, channel)):
            if design.holds(fmt):
                return fmt
    return None


def at_rate(design: Design, link: LinkKind, rate: float, least_bits: int) -> Format | None:
    """The smallest of at least `least_bits` channel bits, or as near to it as the design takes."""
    channel, modulation = link
    sizes = [n * modulation.bits_per_symbol for n in channel.symbol_counts(modulation)]
    n_data = min(next((n for n in sizes if n >= least_bits), sizes[-1]), design.supports.max_n_data)
    tb_size = min(int(rate * n_data) - CRC_BITS, design.parameters.max_tb_size)
    while tb_size > 0 and not carrying(design, link, tb_size, rate):
        tb_size = tb_size * 7 // 8
    return carrying(design, link, tb_size, rate)


def code_rate(fmt: Format) -> float:
    """Repeats do not count."""
    return (fmt.tb_size + CRC_BITS) / min(fmt.n_data, fmt.n_buffer)


def _with_any_n_ir(design: Design, fmt: Format) -> Iterator[Format]:
    yield fmt
    with suppress(HarqError):
        yield replace(fmt, n_ir=min(design.space.max_n_buffer, design.supports.max_n_ir))

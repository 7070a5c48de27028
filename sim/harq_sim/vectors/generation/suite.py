"""Small blocks that between them use every table entry."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import product

from harq_golden import SCHEMES, Attempt, Channel, Format, Modulation, Scheme
from harq_golden.formats.version import XRV_TABLES
from harq_golden.signalling.scheme import usual_processes

from .case import Case

# Enough for a block of a few bits to be repeated, and a size that E-DCH has.
_FEWEST_BITS = 240


def suite() -> list[Case]:
    """Every Xrv in every kind of rate matching, then every entry of every built-in scheme."""
    return [*_xrv_cases(), *(case for scheme in SCHEMES.values() for case in _bands(scheme))]


def _xrv_cases() -> Iterator[Case]:
    for channel in Channel.HSDSCH, Channel.EDCH, Channel.TDD:
        first_stages = [False] if channel.is_uplink else [False, True]
        for modulation, repeats, first in product(channel.modulations, (False, True), first_stages):
            sizes = (n * modulation.bits_per_symbol for n in channel.symbol_counts(modulation))
            n_data = next(size for size in sizes if size >= _FEWEST_BITS)
            tb_size = n_data // 7 + 1 if repeats else n_data // 2 + 1
            n_tti = Format(tb_size, modulation, n_data, None, channel).n_tti
            fmt = Format(tb_size, modulation, n_data, n_tti * 5 // 6 if first else None, channel)
            name = f"{channel}_{modulation}_{'repeated' if repeats else 'punctured'}"
            yield Case(name + "_limited" * first, fmt, range(len(XRV_TABLES[modulation])))


def _bands(scheme: Scheme) -> Iterator[Case]:
    """A case for each band. It walks the table, so it has entries that no transmitter orders."""
    for modulation in scheme.modulations:
        for index, band in enumerate(scheme.bands_of(modulation)):
            fmt = _format_in(scheme, modulation, index)
            entries = [
                Attempt(turn * usual_processes(fmt), index, value, version)
                for value, cycle in enumerate(band.versions)
                for turn, version in enumerate(cycle)
            ]
            yield Case(f"{scheme.name}_{modulation}_band{index}", fmt, entries, scheme=scheme.name)


def _format_in(scheme: Scheme, modulation: Modulation, band: int) -> Format:
    """At the band's edge, where a wrong comparison shows."""

    def sized(tb_size: int) -> Format:
        channel = Channel.EDCH if modulation is Modulation.BPSK else Channel.GENERIC
        return Format(tb_size, modulation, _FEWEST_BITS, None, channel)

    if len(scheme.bands_of(modulation)) == 1:
        return sized(_FEWEST_BITS // 3)
    sizes = range(1, _FEWEST_BITS)
    edge = sizes[bisect_left(sizes, max(band, 1), key=lambda size: scheme.band_index(sized(size)))]
    return sized(edge if band else edge - 1)

"""The formats that lie on a band's edge and next to it, for the stimulus and the coverage alike."""

from bisect import bisect_left
from fractions import Fraction
from functools import cache
from itertools import islice

from harq_golden import Channel, Format, Modulation
from harq_golden.formats.format import MAX_TB_SIZE
from harq_golden.signalling.scheme import Rate

_FEWEST_BITS = 96
_MOST_TRIES = 4000
_SIZES = range(1, MAX_TB_SIZE + 1)


def freest_channel(modulation: Modulation) -> Channel:
    """The channel that can send this modulation in the most sizes."""
    return Channel.EDCH if modulation is Modulation.BPSK else Channel.GENERIC


@cache
def formats_around(rate: Rate, modulation: Modulation, edge: Fraction) -> dict[str, Format]:
    """Small formats `below`, `on` and `above` the edge, one payload bit apart.

    E-DCH has few sizes, so a side that no format reaches is left out.
    """
    channel = freest_channel(modulation)
    sizes = (count * modulation.bits_per_symbol for count in channel.symbol_counts(modulation))
    best: dict[str, Format] = {}
    for n_data in islice((size for size in sizes if size >= _FEWEST_BITS), _MOST_TRIES):
        best = max(best, _around(rate, Format(1, modulation, n_data, None, channel), edge), key=len)
        if len(best) == 3:
            break
    return best


def _around(rate: Rate, link: Format, edge: Fraction) -> dict[str, Format]:
    def sized(tb_size: int) -> Format:
        return Format(tb_size, link.modulation, link.n_data, None, link.channel)

    first = bisect_left(_SIZES, edge, key=lambda size: rate.of(sized(size)))
    sides = {}
    for fmt in map(sized, reversed(_SIZES[max(first - 1, 0) : first + 2])):
        excess = rate.of(fmt) - edge
        sides["above" if excess > 0 else "below" if excess < 0 else "on"] = fmt
    return sides

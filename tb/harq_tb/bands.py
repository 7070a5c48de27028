"""Formats that lie in a scheme's bands and at their edges, for stimulus and coverage alike."""

from bisect import bisect_left, bisect_right
from fractions import Fraction
from functools import cache
from itertools import islice

from harq_golden import Channel, Format, HarqError, Modulation, Scheme
from harq_golden.formats.format import MAX_TB_SIZE
from harq_golden.signalling.scheme import Rate, Signalling

_FEWEST_BITS = 96
_MOST_TRIES = 4000
_SIZES = range(1, MAX_TB_SIZE + 1)


def freest_channel(modulation: Modulation) -> Channel:
    """The channel that can send this modulation in the most sizes."""
    return Channel.EDCH if modulation is Modulation.BPSK else Channel.GENERIC


@cache
def formats_around(
    rate: Rate, modulation: Modulation, edge: Fraction, large: bool = False
) -> dict[str, Format]:
    """Formats `below`, `on` and `above` the edge, at the nearest block sizes: small, or large.

    A side that no format reaches is left out, as happens with E-DCH's few sizes.
    """
    sizes = _n_datas(modulation)
    small = bisect_left(sizes, _FEWEST_BITS)
    upwards = islice(sizes, small, small + _MOST_TRIES)
    best: dict[str, Format] = {}
    for n_data in sizes[::-1][:_MOST_TRIES] if large else (*upwards, *sizes[:small]):
        link = Format(1, modulation, n_data, None, freest_channel(modulation))
        best = max(best, _around(rate, link, edge), key=len)
        if len(best) == 3:
            break
    return best


def edge_formats(scheme: Scheme, modulation: Modulation) -> dict[str, Format]:
    """All of those for one of a scheme's tables, each with a name."""
    return {
        f"{scheme.name} {modulation} {size} format {side} {band.edge}": fmt
        for band in scheme.bands_of(modulation)[1:]
        for size in ("small", "large")
        for side, fmt in formats_around(scheme.rate, modulation, band.edge, size == "large").items()
    }


def formats_across(
    rate: Rate, modulation: Modulation, symbols: int, edge: Fraction
) -> list[Format]:
    """The nearest block sizes at this many symbols. A puncturing rate has finer steps in N_IR."""
    n_data, channel = symbols * modulation.bits_per_symbol, freest_channel(modulation)
    formats = list(_around(rate, Format(1, modulation, n_data, None, channel), edge).values())
    if rate is Rate.PUNCTURING and not channel.is_uplink and edge < 1:
        on_edge = n_data // (1 - edge)
        roomy = Format(min(on_edge // 2 + 1, MAX_TB_SIZE), modulation, n_data, None, channel)
        n_irs = range(max(on_edge - 1, roomy.n_sys + 2), min(on_edge + 2, roomy.n_tti))
        formats += [Format(roomy.tb_size, modulation, n_data, n_ir, channel) for n_ir in n_irs]
    return formats


def formats_in(scheme: Scheme, modulation: Modulation, index: int) -> list[Format]:
    """At least one small format of a band."""
    bands = scheme.bands_of(modulation)
    near = [formats_around(scheme.rate, modulation, band.edge).values() for band in bands[1:]]
    anywhere = Format(40, modulation, 120, None, freest_channel(modulation))
    candidates = [anywhere, *(fmt for formats in near for fmt in formats)]
    if inside := [fmt for fmt in candidates if scheme.band_index(fmt) == index]:
        return inside
    raise HarqError(
        f"found no format in {modulation} band {index} of the scheme {scheme.name}, which starts"
        f" at {bands[index].edge}, so its entries cannot be tested; widen or remove the band"
    )


@cache
def two_bands(scheme: Scheme) -> tuple[Format, Format]:
    """One block at a low rate and at a high one, in different bands if there are such formats."""
    modulation = scheme.modulations[0]
    high = formats_in(scheme, modulation, len(scheme.bands_of(modulation)) - 1)[0]
    for n_data in _n_datas(modulation) if scheme.band_index(high) else ():
        low = Format(high.tb_size, modulation, n_data, None, high.channel)
        if scheme.band_index(low) < scheme.band_index(high):
            return low, high
    return high, high


def signals(scheme: Scheme) -> int:
    """How many states the field has that tells of a new block, at that high rate."""
    band = scheme.bands_of(scheme.modulations[0])[-1]
    return 2**scheme.indicator_bits if scheme.indicator_bits else len(band.versions)


def late_value(scheme: Scheme) -> int | None:
    """A value that shows a receiver, at that high rate, that it missed a block's first message."""
    band = scheme.bands_of(scheme.modulations[0])[-1]
    later = [value for value in range(len(band.versions)) if value != band.value(0)]
    # A pointer other than 0, or the last RSN, looks like the old block going on.
    telling = {Signalling.NEW_DATA: later, Signalling.POINTER: [], Signalling.RSN: later[:-1]}
    return next(iter(telling[scheme.signalling]), None)


@cache
def _n_datas(modulation: Modulation) -> list[int]:
    counts = freest_channel(modulation).symbol_counts(modulation)
    return [count * modulation.bits_per_symbol for count in counts]


def _around(rate: Rate, link: Format, edge: Fraction) -> dict[str, Format]:
    def sized(tb_size: int) -> Format:
        return Format(tb_size, link.modulation, link.n_data, None, link.channel)

    def rate_of(tb_size: int) -> Fraction:
        return rate.of(sized(tb_size))

    first = beyond = bisect_left(_SIZES, edge, key=rate_of)
    if first < len(_SIZES) and rate_of(_SIZES[first]) == edge:
        beyond = bisect_right(_SIZES, edge, first, key=rate_of)
    places = {"below": first - 1, "on": first if first < beyond else -1, "above": beyond}
    return {side: sized(_SIZES[n]) for side, n in places.items() if 0 <= n < len(_SIZES)}

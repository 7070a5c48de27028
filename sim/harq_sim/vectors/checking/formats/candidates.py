"""The formats and versions that the options leave open."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

from harq_golden import PRESETS, Channel, Format, HarqError, Version, preset
from harq_golden.formats.block_sizes import BLOCK_SIZES, OCTET_SIZES
from harq_golden.formats.format import CRC_BITS
from harq_golden.formats.version import XRV_TABLES

from ....settings.formats import FormatSettings

# The soft bits of categories 1 to 14 (TS 25.306 Table 5.1a), which up to 8 processes share.
_SOFT_BITS = (14400, 19200, 28800, 38400, 57600, 67200, 115200, 134400, 172800, 259200)
_SHARES = sorted({bits // processes for bits in _SOFT_BITS for processes in range(1, 9)})
_SIZES = sorted({*BLOCK_SIZES, *OCTET_SIZES, *(each.tb_size for each in PRESETS.values())})


@dataclass(frozen=True)
class Candidates:
    links: Sequence[Format]
    """Each modulation and N_data, with a block of one bit."""
    tb_size: int | None
    n_ir: int | None
    xrvs: Sequence[int] | None

    def versions(self, link: Format) -> list[Version]:
        every = range(len(XRV_TABLES[link.modulation]))
        return [Version.from_xrv(xrv, link.modulation) for xrv in self.xrvs or every]

    def formats(self, link: Format) -> Iterator[Format]:
        """A block that is longer than the dump cannot be found from it."""
        sizes = [self.tb_size] if self.tb_size else _SIZES
        for size in (each for each in sizes if each + CRC_BITS <= link.n_data):
            yield from self.buffers(replace(link, tb_size=size))

    def buffers(self, fmt: Format) -> list[Format]:
        n_irs = [self.n_ir] if self.n_ir else [None, *_telling(fmt.n_sys, fmt.channel)]
        return [replace(fmt, n_ir=n) for n in n_irs if n is None or n >= fmt.n_sys + 2]

    def left_out(self) -> Iterator[str]:
        if not self.tb_size:
            yield "block sizes that are neither in HS-DSCH's two tables nor those of a preset"
        if not (self.n_ir or self.links[0].channel.is_uplink):
            yield "an N_IR that is no category's share, unless every systematic bit is sent once"
        yield f"versions without an Xrv, and channels other than {self.links[0].channel}"


def candidates(
    settings: FormatSettings, xrvs: Sequence[int] | None, lengths: range, tb_size: int | None
) -> Candidates:
    """`lengths` are those that the dump may have, without its padding."""
    base = None if settings.preset is None else preset(settings.preset)
    channel = Channel(settings.channel or (base.channel if base else Channel.HSDSCH))
    is_named = settings.modulation or base
    is_sized = settings.codes or settings.n_data or base
    links, faults = [], []
    for modulation, length in product([None] if is_named else channel.modulations, lengths):
        told = replace(
            settings,
            modulation=modulation or settings.modulation,
            n_data=settings.n_data if is_sized else str(length),
        )
        try:
            [link] = told.with_block_size(1).formats()
        except HarqError as fault:
            faults.append(fault)
        else:
            links += [link] * (link.n_data == length)
    if not links:
        cause = f": {faults[-1]}" if faults else ""
        raise HarqError(
            f"no format within the options has {lengths[-1]} bits, as the dump has{cause}"
        )
    n_ir, links = links[0].n_ir, [replace(link, n_ir=None) for link in links]
    return Candidates(links, settings.block_size() or tb_size, n_ir, xrvs)


@cache
def _telling(n_sys: int, channel: Channel) -> list[int]:
    """A share that holds every coded bit gives the same bits as a transparent first stage."""
    return [] if channel.is_uplink else [each for each in _SHARES if each < 3 * n_sys]

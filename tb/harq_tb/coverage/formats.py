"""Bins on the formats and versions whose output was compared."""

from collections.abc import Iterator
from itertools import product

from harq_golden import Channel, Modulation
from harq_golden.formats.presets import STANDARD_PRESETS
from harq_golden.formats.version import XRV_TABLES, all_constellations
from harq_rtl import Status

from ..prediction.decoding import Transmission
from ..scoreboard import Agreed


def _version(modulation: Modulation, xrv: int | None, repeats: bool, first_stage: bool) -> str:
    second, first = "repetition" if repeats else "puncturing", "on" if first_stage else "off"
    return f"{modulation} Xrv {xrv}, {second}, first stage {first}"


VERSIONS = [
    _version(modulation, *rest)
    for modulation in Channel.HSDSCH.modulations
    for rest in product(range(len(XRV_TABLES[modulation])), (False, True), (False, True))
]
LINKS = [f"{channel} {modulation}" for channel in Channel for modulation in channel.modulations]
CONSTELLATIONS = [f"{each} {pairs}" for each in Modulation for pairs in all_constellations(each)]


def versions(agreed: Agreed) -> Iterator[str]:
    for sent in _compared(agreed):
        if (fmt := sent.fmt).channel is Channel.HSDSCH:
            xrv = sent.version.xrv(fmt.modulation)
            yield _version(fmt.modulation, xrv, fmt.repeats, fmt.n_buffer < fmt.n_tti)


def presets(agreed: Agreed) -> Iterator[str]:
    formats = {sent.fmt for sent in _compared(agreed)}
    return (name for name, fmt in STANDARD_PRESETS.items() if fmt in formats)


def links(agreed: Agreed) -> Iterator[str]:
    return (f"{sent.fmt.channel} {sent.fmt.modulation}" for sent in _compared(agreed))


def constellations(agreed: Agreed) -> Iterator[str]:
    for sent in _compared(agreed):
        yield f"{sent.fmt.modulation} {sent.version.pairs(sent.fmt.modulation)}"


def _compared(agreed: Agreed) -> Iterator[Transmission]:
    """In a soft buffer, a transmission counts only once it has been read out."""
    return (each.sent for each in agreed.outputs if each.sent and each.status is Status.OK)

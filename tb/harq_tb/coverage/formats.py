"""Bins on the formats and versions whose output was compared."""

from collections.abc import Iterator
from itertools import product

from harq_golden import Channel, Modulation
from harq_golden.formats.presets import STANDARD_PRESETS
from harq_golden.formats.version import all_constellations
from harq_rtl import Status

from ..corners import labels_of
from ..kinds import Kind
from ..prediction.decoding import Described
from ..scoreboard import Agreed

VERSIONS = [
    kind.label(xrv)
    for rest in product(Channel.HSDSCH.modulations, (False, True), (False, True))
    for kind in [Kind(Channel.HSDSCH, *rest)]
    for xrv in kind.xrvs
]
LINKS = [f"{channel} {modulation}" for channel in Channel for modulation in channel.modulations]
CONSTELLATIONS = [f"{each} {pairs}" for each in Modulation for pairs in all_constellations(each)]


def versions(agreed: Agreed) -> Iterator[str]:
    for sent in _compared(agreed):
        yield agreed.design.kind_of(sent.fmt).label(sent.version.xrv(sent.fmt.modulation))


def size_label(tb_size: int, modulation: Modulation, xrv: int | None) -> str:
    return f"block {tb_size} {modulation} Xrv {xrv}"


def sizes(agreed: Agreed) -> Iterator[str]:
    for sent in _compared(agreed):
        modulation = sent.fmt.modulation
        yield size_label(sent.fmt.tb_size, modulation, sent.version.xrv(modulation))


def presets(agreed: Agreed) -> Iterator[str]:
    formats = {sent.fmt for sent in _compared(agreed)}
    return (name for name, fmt in STANDARD_PRESETS.items() if fmt in formats)


def links(agreed: Agreed) -> Iterator[str]:
    return (f"{sent.fmt.channel} {sent.fmt.modulation}" for sent in _compared(agreed))


def constellations(agreed: Agreed) -> Iterator[str]:
    for sent in _compared(agreed):
        yield f"{sent.fmt.modulation} {sent.version.pairs(sent.fmt.modulation)}"


def terms(agreed: Agreed) -> Iterator[str]:
    return labels_of(agreed.design.space, [(sent.fmt, sent.version) for sent in _compared(agreed)])


def _compared(agreed: Agreed) -> Iterator[Described]:
    """In a soft buffer, a transmission counts only once it has been read out."""
    return (each.sent for each in agreed.outputs if each.sent and each.status is Status.OK)

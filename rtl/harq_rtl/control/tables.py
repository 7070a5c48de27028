"""The schemes as the contents of two ROMs."""

from collections.abc import Sequence

from amaranth.lib import data

from harq_golden import Band, Modulation, Scheme, Version
from harq_golden.signalling.band import MAX_CYCLE, MAX_EDGE_TERM, MAX_SEQUENCE, MAX_VALUES
from harq_golden.signalling.scheme import MAX_BANDS, Rate, Signalling

from ..descriptors import DESCRIPTOR, MODULATIONS, VERSION_FIELDS, version_fields
from ..fabric.rom import Rom

SIGNALLINGS = tuple(Signalling)
RATES = tuple(Rate)

ROW = data.StructLayout(
    {
        "signalling": 2,
        "rate": 2,
        "indicator_mask": 2,
        "frames": 11,
        "synchronous": 1,
        "last_value": range(MAX_VALUES),
        # The edge is a fraction. Over 0, as in a band that is absent, no rate reaches it.
        "edge_numerator": range(MAX_EDGE_TERM + 1),
        "edge_denominator": range(MAX_EDGE_TERM + 1),
        "attempts": data.ArrayLayout(range(MAX_VALUES), MAX_SEQUENCE),
        "repeat_from": range(MAX_SEQUENCE),
        "period": range(MAX_SEQUENCE + 1),
        "page": 9,
    }
)
"""One band with its scheme's traits, at the address (scheme, modulation, band)."""

ENTRY = data.StructLayout({name: DESCRIPTOR[name].shape for name in VERSION_FIELDS} | {"exists": 1})
"""One version, at the address (its row's page, signalled value, turn)."""


def roms(schemes: Sequence[Scheme]) -> tuple[Rom, Rom]:
    """The rows and the entries. Bands with equal versions share a page, and page 0 is empty."""
    pages: list[list[dict[str, int]]] = [[{}] * (MAX_VALUES * MAX_CYCLE)]
    rows = []
    for scheme in schemes:
        for modulation in MODULATIONS:
            bands = scheme.bands_of(modulation) if modulation in scheme.modulations else ()
            for band in bands:
                if (page := _page(band)) not in pages:
                    pages.append(page)
                rows.append(_row(scheme, band) | {"page": pages.index(page)})
            rows += [{"edge_numerator": 1}] * (MAX_BANDS - len(bands))
    return Rom(ROW, rows), Rom(ENTRY, [entry for page in pages for entry in page])


def _row(scheme: Scheme, band: Band) -> dict[str, object]:
    return {
        "signalling": SIGNALLINGS.index(scheme.signalling),
        "rate": RATES.index(scheme.rate),
        "indicator_mask": 2**scheme.indicator_bits - 1,
        "frames": scheme.counter.frames,
        "synchronous": scheme.synchronous,
        "last_value": len(band.versions) - 1,
        "edge_numerator": band.edge.numerator,
        "edge_denominator": band.edge.denominator,
        "attempts": band.attempts,
        "repeat_from": band.repeat_from,
        "period": len(band.attempts) - band.repeat_from,
    }


def _page(band: Band) -> list[dict[str, int]]:
    entries = [
        _entry(version, band.modulation)
        for cycle in band.versions
        for version in cycle * (MAX_CYCLE // len(cycle))
    ]
    return entries + [{}] * (MAX_VALUES * MAX_CYCLE - len(entries))


def _entry(version: Version, modulation: Modulation) -> dict[str, int]:
    return version_fields(version, modulation) | {"exists": 1}

"""Writes the tables of the manual's page on schemes from the code.

    python -m harq_sim.presentation.scheme_tables docs/schemes.md

It fills in whatever lies between `<!-- NAME -->` and `<!-- end -->`, where NAME is `overview`,
`xrv`, or the names of some schemes.
"""

import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from harq_golden import SCHEMES, Band, Modulation, Scheme, Version
from harq_golden.formats.version import XRV_TABLES
from harq_golden.signalling.scheme import called

from .fields import version_fields
from .wording import RATES, band_range, bit_order, is_borrowed

_Rows = Iterator[Sequence[object]]


def refreshed(page: str) -> str:
    def fill(block: re.Match[str]) -> str:
        special = {"overview": _overview, "xrv": _xrv}.get(block[1])
        rows = special() if special else _bands([SCHEMES[name] for name in block[1].split()])
        return f"<!-- {block[1]} -->\n{markdown(rows)}<!-- end -->"

    return re.sub(r"<!-- ([\w -]+) -->\n.*?<!-- end -->", fill, page, flags=re.DOTALL)


def markdown(rows: _Rows) -> str:
    head, *body = ("| " + " | ".join(map(str, row)) + " |\n" for row in rows)
    return "".join([head, "|---" * (head.count("|") - 1) + "|\n", *body])


def _spaced(values: Iterable[object]) -> str:
    return " ".join(map(str, values))


def _merged(rows: Iterable[tuple[str, Sequence[object]]]) -> _Rows:
    """One row for all the names that have the same cells."""
    names: dict[Sequence[object], list[str]] = {}
    for name, cells in rows:
        names.setdefault(cells, []).append(name)
    return ((", ".join(alike), *cells) for cells, alike in names.items())


def _overview() -> _Rows:
    def traits(scheme: Scheme) -> tuple[str, ...]:
        bits = f", {scheme.indicator_bits}-bit" if scheme.indicator_bits else ""
        has_bands = len(scheme.bands) > len(scheme.modulations)
        return (
            f"{scheme.signalling}{bits}",
            RATES[scheme.rate] if has_bands else "",
            scheme.counter.upper() if scheme.uses_frame else "",
            "synchronous" if scheme.synchronous else "signalled",
        )

    yield "scheme", "signalling", "band by", "frame", "process"
    yield from _merged((f"`{name}`", traits(scheme)) for name, scheme in SCHEMES.items())


def _xrv() -> _Rows:
    def cells(modulation: Modulation) -> tuple[object, ...]:
        width = 3 if modulation.pairs > 1 else 2
        entries = [_spaced(entry[:width]) for entry in XRV_TABLES[modulation]]
        r_max = Version.from_xrv(0, modulation).r_max
        return r_max, _spaced("srb"[:width]), *entries, *[""] * (8 - len(entries))

    yield "for", "r_max", "Xrv", *range(8)
    yield from _merged((called(modulation), cells(modulation)) for modulation in XRV_TABLES)


def _bands(schemes: list[Scheme]) -> _Rows:
    yield "scheme", "for", "rate", "attempts signal", "versions, from value 0 up"
    for scheme in schemes:
        bands = (
            (called(each), (band_range(scheme, each, n), _attempts(band), _versions(band, each)))
            for each in scheme.modulations
            for n, band in enumerate(scheme.bands_of(each))
        )
        for n, row in enumerate(_merged(bands)):
            yield "" if n else f"`{scheme.name}`", *row


def _attempts(band: Band) -> str:
    once, repeated = band.attempts[: band.repeat_from], band.attempts[band.repeat_from :]
    return f"{_spaced(once)} ({_spaced(repeated)})".strip()


def _versions(band: Band, modulation: Modulation) -> str:
    cycles = [_cycle(cycle, modulation) for cycle in band.versions]
    return "0..7" if cycles == list("01234567") else ", ".join(cycles)


def _cycle(cycle: Sequence[Version], modulation: Modulation) -> str:
    def written(version: Version) -> str:
        fields = version_fields(version, modulation)
        if fields["xrv"] is not None:
            return f"{fields['xrv']}{'q' if is_borrowed(fields) else ''}"
        if modulation.pairs == 1:
            return f"s{version.s}r{version.r}/{version.r_max}"
        return f"s{version.s}r{version.r}: {bit_order(fields['constellation'])}"

    text = _spaced(map(written, cycle))
    return text if len(cycle) == 1 else f"[{text}]"


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(refreshed(path.read_text(encoding="utf-8")), encoding="utf-8")

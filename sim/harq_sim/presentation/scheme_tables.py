"""Writes the tables of the manual's page on schemes from the code.

    python -m harq_sim.presentation.scheme_tables docs/schemes.md

It fills in whatever lies between `<!-- NAME -->` and `<!-- end -->`, where NAME is `overview`,
`xrv`, `wrap`, or the names of some schemes.
"""

import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from harq_golden import SCHEMES, Band, Modulation, Scheme, Version
from harq_golden.formats.version import XRV_TABLES
from harq_golden.signalling.control import MAX_PROCESSES
from harq_golden.signalling.scheme import CFN_FRAMES

from .fields import version_fields
from .wording import RATES, band_range, bit_order, is_borrowed

_Rows = Iterator[Sequence[object]]


def refreshed(page: str) -> str:
    def fill(block: re.Match[str]) -> str:
        special = {"overview": _overview, "xrv": _xrv, "wrap": _wrap}.get(block[1])
        rows = special() if special else _bands([SCHEMES[name] for name in block[1].split()])
        return f"<!-- {block[1]} -->\n{_markdown(rows)}<!-- end -->"

    return re.sub(r"<!-- ([\w -]+) -->\n.*?<!-- end -->", fill, page, flags=re.DOTALL)


def _markdown(rows: _Rows) -> str:
    head, *body = ("| " + " | ".join(map(str, row)) + " |\n" for row in rows)
    return "".join([head, "|---" * (head.count("|") - 1) + "|\n", *body])


def _called(modulation: Modulation) -> str:
    return "E-DCH" if modulation is Modulation.BPSK else modulation.upper()


def _spaced(values: Iterable[object]) -> str:
    return " ".join(map(str, values))


def _overview() -> _Rows:
    yield "scheme", "for", "signalling", "band by", "frame", "process"
    for scheme in SCHEMES.values():
        bits = f", {scheme.indicator_bits}-bit" if scheme.indicator_bits else ""
        has_bands = len(scheme.bands) > len(scheme.modulations)
        yield (
            f"`{scheme.name}`",
            ", ".join(map(_called, scheme.modulations)),
            f"{scheme.signalling}{bits}",
            RATES[scheme.rate] if has_bands else "",
            scheme.counter.upper() if scheme.uses_frame else "",
            "synchronous" if scheme.synchronous else "signalled",
        )


def _xrv() -> _Rows:
    yield "Xrv", "r_max", *range(8)
    for modulation, entries in XRV_TABLES.items():
        width = 3 if modulation.pairs > 1 else 2
        cells = [_spaced(entry[:width]) for entry in entries] + [""] * (8 - len(entries))
        r_max = Version.from_xrv(0, modulation).r_max
        yield f"{_called(modulation)}: {_spaced('srb'[:width])}", r_max, *cells


def _bands(schemes: list[Scheme]) -> _Rows:
    width = max(len(band.versions) for scheme in schemes for band in scheme.bands)
    yield "scheme", "for", "rate", "attempts signal", *(f"value {n}" for n in range(width))
    for scheme in schemes:
        name = f"`{scheme.name}`"
        for modulation in scheme.modulations:
            for index, band in enumerate(scheme.bands_of(modulation)):
                cells = [_cycle(cycle, modulation) for cycle in band.versions]
                cells += [""] * (width - len(cells))
                edges = band_range(scheme, modulation, index)
                yield name, _called(modulation), edges, _attempts(band), *cells
                name = ""


def _attempts(band: Band) -> str:
    once, repeated = band.attempts[: band.repeat_from], band.attempts[band.repeat_from :]
    return f"{_spaced(once)} ({_spaced(repeated)})".strip()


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


def _wrap() -> _Rows:
    yield "N_ARQ", "processes", "turns in 256 frames", "gap at the wrap"
    for count in range(1, MAX_PROCESSES + 1):
        groups: dict[tuple[int, int], list[int]] = {}
        for process in range(count):
            frames = range(process, CFN_FRAMES, count)
            groups.setdefault((len(frames), CFN_FRAMES + process - frames[-1]), []).append(process)
        if len(groups) > 1:
            yield from ((count, _spaced(members), *key) for key, members in groups.items())


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(refreshed(path.read_text(encoding="utf-8")), encoding="utf-8")

"""Versions and bands in plain ASCII, for the terminal, the figure and the manual."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from harq_golden import Format, Modulation, Scheme
from harq_golden.signalling.scheme import Rate

RATES = {
    Rate.SYSTEMATIC: "N_sys / N_data",
    Rate.PAYLOAD: "block size / N_data",
    Rate.PUNCTURING: "puncturing rate",
}
BORROWED_XRV = (
    "* The QPSK Xrv of this version, which has r_max 4. It is not an E-DCH RV index,",
    "  so give encode and decode --scheme, not --xrv.",
)


def table(rows: Iterable[Sequence[object]]) -> list[str]:
    """Lines of right-aligned columns. None shows as a hyphen."""
    cells = [["-" if cell is None else str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(str.rjust, row, widths)).rstrip() for row in cells]


def bit_order(pairs: Sequence[int]) -> str:
    """A constellation bit by bit, as the specification writes it."""
    bits = ("-" * (pair < 0) + str(2 * abs(pair) - first) for pair in pairs for first in (1, 0))
    return " ".join(bits)


def band_range(scheme: Scheme, modulation: Modulation, index: int) -> str:
    edges = [band.edge for band in scheme.bands_of(modulation)]
    parts = [f"from {edges[index]}"] if index else []
    parts += [f"below {edge}" for edge in edges[index + 1 : index + 2]]
    return " to ".join(parts) or "any"


def band_line(scheme: Scheme, fmt: Format) -> str:
    """Which band a block falls in, and why."""
    if len(scheme.bands_of(fmt.modulation)) == 1:
        return "band 0, the only one"
    index, rate = scheme.band_index(fmt), float(scheme.rate.of(fmt))
    edges = band_range(scheme, fmt.modulation, index)
    return f"band {index} ({edges}): {RATES[scheme.rate]} = {rate:.4f}"


def is_borrowed(fields: Mapping[str, Any]) -> bool:
    """Whether a version of E-DCH, which has no bit pairs, goes by its QPSK Xrv."""
    return fields["xrv_table"] == "qpsk" and not fields["constellation"]


def attempt_table(attempts: Sequence[Mapping[str, Any]]) -> list[str]:
    """A line for each of the `attempt_fields` or `version_fields`."""
    keys = [key for key in ("frame", "band", "value") if key in attempts[0]]
    if len({each.get("modulation") for each in attempts}) > 1:
        keys.insert(0, "modulation")
    rows: list[list[object]] = [["attempt", *keys, "Xrv", "s", "r", "r_max", "b", "constellation"]]
    for number, each in enumerate(attempts, 1):
        xrv = f"{each['xrv']}*" if is_borrowed(each) else each["xrv"]
        version = [each[key] for key in ("s", "r", "r_max", "b")]
        order = bit_order(each["constellation"]) or None
        rows.append([number, *(each[key] for key in keys), xrv, *version, order])
    return [*table(rows), *(BORROWED_XRV if any(map(is_borrowed, attempts)) else ())]

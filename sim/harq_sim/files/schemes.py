"""Scheme files. A file of any released format must keep its meaning in every later release."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from harq_golden import SCHEMES, Band, HarqError, Modulation, Scheme, Version
from harq_golden.errors import whole_number
from harq_golden.formats.names import look_up
from harq_golden.formats.version import STANDARD_CONSTELLATIONS
from harq_golden.signalling.scheme import MAX_INDICATOR_BITS, Counter, Rate, Signalling

from .text import Source
from .toml import Document, Entries, Place, check_format, known_key, spelled, typed

FORMAT = 1

_TABLES = {
    "edch": Modulation.BPSK,
    "qpsk": Modulation.QPSK,
    "16qam": Modulation.QAM16,
    "64qam": Modulation.QAM64,
}
# Each setting's type in the file, and what makes its value.
_SETTINGS: Mapping[str, tuple[type, Callable[[Any], Any]]] = {
    "name": (str, str),
    "about": (str, str),
    "signalling": (str, Signalling),
    "rate": (str, Rate),
    "indicator_bits": (int, int),
    "counter": (str, Counter),
    "synchronous": (bool, bool),
}
_BAND_KEYS = ("from", "versions", "attempts", "repeat_from")
_VERSION_KEYS = ("s", "r", "r_max", "b", "constellation")


def find_scheme(name_or_path: Scheme | Source) -> Scheme:
    """The built-in scheme of this name, in any spelling, or else the one in this file."""
    if isinstance(name_or_path, Scheme):
        return name_or_path
    text = os.fspath(name_or_path)
    try:
        return look_up("scheme", text, SCHEMES)
    except HarqError as error:
        if text == "-" or "." in text or os.sep in text or os.path.lexists(text):
            return read_scheme(name_or_path)
        raise HarqError(f"{error}, or give a scheme file") from None


def read_scheme(path: Source) -> Scheme:
    """The scheme in a TOML file."""
    document = Document(path)
    check_format(document, "a scheme file", FORMAT)
    fields = _fields(document, (), document.root, ("format", *_SETTINGS, *_TABLES))
    blank = _settings(document, fields)
    bands: list[Band] = []
    for table in _TABLES:
        if table in fields:
            bands += _bands(document, table, *fields[table], blank)
    with document.at(()):
        if not bands:
            raise HarqError("there are no versions; add [[qpsk]], [[16qam]], [[64qam]] or [[edch]]")
        return replace(blank, bands=tuple(bands))


def _fields(document: Document, place: Place, table: Any, keys: tuple[str, ...]) -> Entries:
    for key in table:
        with document.at(place):
            if place and spelled(key, _SETTINGS):
                raise HarqError(f"{key} is for the whole scheme; move it above the first table")
            if not place and spelled(key, _BAND_KEYS):
                raise HarqError(f"{key} belongs to a band; put it under a line such as [[qpsk]]")
    return document.entries(place, table, keys)


def _settings(document: Document, fields: Entries) -> Scheme:
    """The scheme, with a table that any signalling accepts in place of its own."""
    with document.at(()):
        for key, example in ("name", "my-scheme"), ("signalling", "new-data"):
            if key not in fields:
                raise HarqError(f'{key} is missing; add a line such as {key} = "{example}"')
    scheme = Scheme("blank", Signalling.NEW_DATA, (Band("qpsk", [0, 0], repeat_from=1),))
    for key, (kind, make) in _SETTINGS.items():
        if key in fields:
            place, value = fields[key]
            with document.at(place):
                value = make(typed(key, value, kind))
                if key == "indicator_bits" and scheme.signalling is Signalling.NEW_DATA:
                    whole_number(key, value, 1, MAX_INDICATOR_BITS)
                elif key == "indicator_bits" and value:
                    raise HarqError(f"{scheme.signalling} signalling has no new-data indicator")
                scheme = replace(scheme, **{key: value})
    return scheme


def _bands(document: Document, table: str, place: Place, rows: Any, blank: Scheme) -> list[Band]:
    with document.at(place):
        if isinstance(rows, dict):
            places, rows = [place], [rows]
        elif isinstance(rows, list) and rows and all(isinstance(row, dict) for row in rows):
            places = [(*place, index) for index in range(len(rows))]
        else:
            raise HarqError(f"write [[{table}]] on a line of its own, and versions = [...] below")
    bands: list[Band] = []
    for index, (here, row) in enumerate(zip(places, rows, strict=True)):
        fields = _fields(document, here, row, _BAND_KEYS)
        with document.at(here):
            if index and "from" not in fields:
                raise HarqError('from is missing; give the rate where it starts, as from = "1/2"')
            bands.append(_band(document, fields, _TABLES[table], blank.signalling))
            # Checked band by band, so that a fault is laid at the band that brings it.
            replace(blank, bands=tuple(bands))
    return bands


def _band(document: Document, fields: Entries, modulation: Modulation, kind: Signalling) -> Band:
    if "versions" not in fields:
        raise HarqError("versions is missing; add a line such as versions = [0, 2]")
    place, entries = fields["versions"]
    with document.at(place):
        versions = [_cycle(entry, modulation) for entry in typed("versions", entries, list)]
        band = Band(modulation, versions)
    if "from" in fields:
        place, edge = fields["from"]
        with document.at(place):
            band = Band(modulation, versions, str(typed("from", edge, str, Decimal, int)))
    if "attempts" in fields:
        place, values = fields["attempts"]
        with document.at(place):
            attempts = [typed("an attempt", each, int) for each in typed("attempts", values, list)]
            band = Band(modulation, versions, band.edge, attempts)
    last = len(band.attempts) - 1
    usual = {Signalling.NEW_DATA: 0, Signalling.POINTER: min(1, last), Signalling.RSN: last}[kind]
    place, start = fields.get("repeat_from", ((), usual))
    with document.at(place):
        start = typed("repeat_from", start, int)
        return Band(modulation, versions, band.edge, band.attempts, start)


def _cycle(entry: Any, modulation: Modulation) -> list[Version]:
    return [_version(each, modulation) for each in (entry if isinstance(entry, list) else [entry])]


def _version(entry: Any, modulation: Modulation) -> Version:
    if type(typed("a version", entry, int, dict)) is int:
        return Version.from_xrv(entry, modulation)
    given: dict[str, Any] = {}
    for key, value in entry.items():
        name = known_key(key, _VERSION_KEYS, given)
        given[name] = typed(name, value, list if name == "constellation" else int)
    if not given.keys() >= {"s", "r"}:
        raise HarqError("a version needs both s and r, as in { s = 1, r = 0 }")
    if given.keys() >= {"b", "constellation"}:
        raise HarqError("give a version either b or constellation, not both")
    standard = STANDARD_CONSTELLATIONS[modulation]
    pairs = given.get("constellation")
    if pairs is None:
        pairs = standard[whole_number("b", given.get("b", 0), 0, len(standard) - 1)]
    elif len(pairs) != modulation.pairs:
        raise HarqError(
            f"a constellation lists the symbol's bit pairs, not its bits:"
            f" {modulation.pairs} for {modulation}, not {len(pairs)}"
        )
    constellation = tuple(typed("a constellation's pair", pair, int) for pair in pairs)
    r_max = given.get("r_max", Version.from_xrv(0, modulation).r_max)
    return Version(given["s"], given["r"], r_max, constellation)

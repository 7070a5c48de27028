"""Lists of cases, in CSV or TOML. A column or a key means what the option of its name means."""

import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import fields
from decimal import Decimal
from pathlib import Path
from typing import Any

from harq_golden import HarqError
from harq_golden.formats.names import look_up

from ...files.sheet import read_sheet
from ...files.text import Source, name_of, quoted
from ...files.toml import Document, known_key, spelled, typed
from ...settings.formats import FormatSettings
from .case import Case, claim_folder
from .request import requested_case

FORMAT = 1
MAX_CASES = 1000

_Row = tuple[AbstractContextManager[None], dict[str, str]]
"""What adds the file and the place to a fault, and the text of each setting."""


def _number(text: str) -> Decimal:
    plain = text.replace("_", "").lower()
    if re.fullmatch(r"0x[0-9a-f]{1,8}", plain):
        return Decimal(int(plain, 16))
    if not re.fullmatch(r"[+-]?(?:[0-9]{1,30}(?:[.,][0-9]*)?|\.[0-9]+)(?:e[+-]?0*[0-9])?", plain):
        raise HarqError(f"{quoted(text)} is not a number")
    return Decimal(plain.replace(",", "."))


def _unambiguous(text: str) -> str:
    if re.fullmatch(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}", text):
        raise HarqError(
            f"the mark in {quoted(text)} could be for decimals or for thousands;"
            " leave it out, and write a list with spaces"
        )
    return text


def _whole(text: str) -> int:
    if (number := _number(_unambiguous(text))) != int(number):
        raise HarqError(f"{quoted(text)} is not a whole number")
    return int(number)


def _items(text: str) -> list[str]:
    return re.split(r"\s*[,;|]\s*|\s+", text.strip("[] "))


def _wholes(text: str) -> str:
    return ",".join(str(_whole(item)) for item in _items(_unambiguous(text)))


_TRUTHS = {"true": True, "false": False, "yes": True, "no": False, "1": True, "0": False}
# Any other column is refused, because it could be a misspelt setting.
_REMARKS = ("comment", "comments", "note", "notes", "remark", "remarks", "description")
_COLUMNS: dict[str, Callable[[str], Any]] = {
    "name": str,
    "preset": str,
    "channel": str,
    "modulation": lambda text: ",".join(_items(re.sub(r"(?<=\d)\s+", "", text))),
    "codes": _wholes,
    "n_data": _wholes,
    "n_ir": _whole,
    "tb_size": _whole,
    "tbs_index": _whole,
    "octet_aligned": lambda text: look_up("truth value", text, _TRUTHS),
    "e_tfci": _whole,
    "xrv": lambda text: [_whole(item) for item in _items(text)],
    "scheme": str,
    "attempts": _whole,
    "frame": _whole,
    "processes": _whole,
    "payload": str,
    "payload_bit_order": str,
    "payload_word_width": _whole,
    "esn0": lambda text: float(_number(text)),
    **dict.fromkeys(_REMARKS, str),
}
_VERSIONS = {"xrv": r"\W*(\d\b\W*)+", "scheme": r"\S+"}
_FREE_TEXT = ("name", "payload", *_REMARKS)


def read_cases(path: Source, *, bit_order: str = "msb") -> list[Case]:
    """The cases in a .toml file, or else in a CSV file. Paths are relative to the list.

    `bit_order` is that of payloads in words, for the cases that give none.
    """
    cases: list[Case] = []
    taken: dict[str, str] = {}
    rows = list(_toml(path) if Path(path).suffix.lower() == ".toml" else _csv(path))
    if not 0 < len(rows) <= MAX_CASES:
        raise HarqError(f"{name_of(path)}: holds {len(rows)} cases; give 1 to {MAX_CASES}")
    for number, (place, row) in enumerate(rows, 1):
        with place:
            cases.append(_case({"name": f"case_{number}"} | row, Path(path).parent, bit_order))
            claim_folder(cases[-1], taken)
    return cases


def _case(row: dict[str, str], folder: Path, bit_order: str) -> Case:
    given = {}
    for key, text in row.items():
        try:
            given[key] = _COLUMNS[key](text)
        except HarqError as error:
            raise HarqError(f"{key}: {error}") from None
    given = {key: value for key, value in given.items() if key not in _REMARKS}
    if "payload" in given:
        given["payload"] = folder / given["payload"]
    if re.search(r"[./\\]", given.get("scheme", "")):
        given["scheme"] = str(folder / given["scheme"])
    options = FormatSettings(
        **{key.name: given.pop(key.name, None) for key in fields(FormatSettings)}
    )
    try:
        return requested_case(given.pop("name"), options, bit_order, **given)
    except HarqError as error:  # Here an option is called by its column's name.
        option = re.compile(r"(?<!\S)--([a-z-]+)")
        raise HarqError(option.sub(lambda name: name[1].replace("-", "_"), str(error))) from None


def _csv(path: Source) -> Iterator[_Row]:
    sheet = read_sheet(path, _COLUMNS, _FREE_TEXT, _VERSIONS, MAX_CASES)
    for line, row in sheet.rows:
        if sheet.separator != "," and re.fullmatch(r"\d,0+", row.get("xrv", "")):
            with sheet.at(line):
                raise HarqError(
                    f"the comma in the xrv {quoted(row['xrv'])} could be a decimal comma or a"
                    " separator; put a space between values"
                )
        yield sheet.at(line), row


def _toml(path: Source) -> Iterator[_Row]:
    document = Document(path)
    # The format comes first, because a newer file may have keys that this release does not know.
    for key in sorted(document.root, key=lambda key: not spelled(key, ["format"])):
        value = document.root[key]
        with document.at(()):
            if known_key(key, ("format", "case", "cases"), ()) == "format":
                if typed("format", value, int) != FORMAT:
                    raise HarqError(f"this release reads format {FORMAT} only; upgrade hspa-harq")
                continue
            if not (isinstance(value, list) and all(isinstance(each, dict) for each in value)):
                raise HarqError("start each case with [[case]]")
        for index, table in enumerate(value):
            row: dict[str, str] = {}
            for name, (place, setting) in document.entries((key, index), table, _COLUMNS).items():
                with document.at(place):
                    items = setting if isinstance(setting, list) else [setting]
                    kinds = (bool,) if name == "octet_aligned" else (int, str, Decimal)
                    row[name] = " , ".join(str(typed(name, n, *kinds)) for n in items)
            yield document.at((key, index)), row

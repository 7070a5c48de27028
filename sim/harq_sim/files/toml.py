"""TOML as people type it: keys in any spelling, strict types, and the place of every fault."""

import re
import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

from harq_golden import HarqError
from harq_golden.formats.names import plain

from .text import Source, name_of, read_whole, refuse_newer

Place = tuple[str | int, ...]
"""The keys and list indices that lead to a value."""

Entries = dict[str, tuple[Place, Any]]
"""The place and the value of each key of a table, by its known spelling."""

_KINDS = {
    bool: "true or false",
    int: "a whole number",
    Decimal: "a decimal number",
    str: "text in quotes",
    list: "a list",
    dict: "a table",
}


class Document:
    def __init__(self, source: Source) -> None:
        self.name, self._text = name_of(source), read_whole(source)
        try:
            # A Decimal keeps the digits as they were typed.
            self.root = tomllib.loads(self._text, parse_float=Decimal)
            repr(self.root)  # Fails on a number too long to quote in a message.
        except tomllib.TOMLDecodeError as error:
            raise HarqError(self._syntax_fault(str(error))) from None
        except (ValueError, ArithmeticError, RecursionError):
            raise HarqError(f"{self.name}: a number is too long, or lists nest too deep") from None

    @contextmanager
    def at(self, place: Place) -> Iterator[None]:
        """Add the file and the key's path to a fault raised within."""
        try:
            yield
        except _PlacedError:
            raise
        except HarqError as error:
            path = "".join(f"[{step}]" if type(step) is int else f".{step}" for step in place)
            raise _PlacedError(": ".join(filter(None, (self.name, path[1:], str(error))))) from None

    def entries(self, place: Place, table: dict[str, Any], keys: Collection[str]) -> Entries:
        entries: Entries = {}
        with self.at(place):
            for key, value in table.items():
                entries[known_key(key, keys, entries)] = (*place, key), value
        return entries

    def _syntax_fault(self, message: str) -> str:
        cause, _, position = message.rpartition(" (at ")
        number = re.match(r"line (\d+)", position)
        line = int(number[1]) if number else self._text.rstrip().count("\n") + 1
        typed = self._text.split("\n")[line - 1].strip()
        bare = re.fullmatch(r"([\w-]+)\s*=\s*([A-Za-z][\w-]*|\d+\s*/\s*\d+)\s*(#.*)?", typed)
        if bare and cause.startswith(("Invalid value", "Expected newline")):
            word = bare[2].lower() if bare[2].lower() in ("true", "false") else f'"{bare[2]}"'
            cause = f"write {bare[1]} = {word}"
        return f"{self.name}:{line}: {shown(typed)} is not TOML: {cause[:1].lower()}{cause[1:]}"


class _PlacedError(HarqError):
    """A fault that already names its file."""


def check_format(document: Document, kind: str, newest: int) -> None:
    key = next((key for key in document.root if spelled(key, ["format"])), None)
    with document.at(()):
        if key is None:
            raise HarqError(f"{kind} must begin with format = {newest}")
        number = typed("format", document.root[key], int)
        refuse_newer("format", number, newest)
        if number < 1:
            raise HarqError(f"there is no format {shown(number)}; write format = {newest}")


def spelled(key: str, known: Collection[str]) -> str | None:
    """The known key that differs at most in letter case, hyphens and underscores."""
    return next((each for each in known if plain(each) == plain(key)), None)


def known_key(key: str, known: Collection[str], seen: Collection[str]) -> str:
    name = spelled(key, known)
    if name is None:
        near = get_close_matches(key.lower()[:40], known)
        # The same letters in another order win, so that qam16 is not taken for 64qam.
        near.sort(key=lambda each: sorted(each) != sorted(plain(key)))
        cure = f"did you mean {near[0]}?" if near else f"the keys here are {', '.join(known)}"
        raise HarqError(f"unknown key {shown(key)}; {cure}")
    if name in seen:
        raise HarqError(f"{name} is given in two spellings; keep to one")
    return name


def typed(name: str, value: Any, *kinds: type) -> Any:
    """The value, if it is exactly of one of these types. So true is no number."""
    if type(value) not in kinds:
        wanted = " or ".join(_KINDS[kind] for kind in kinds)
        raise HarqError(f"{name} must be {wanted}, not {shown(value)}")
    return value


def shown(value: Any) -> str:
    """A short form of a value, for a message."""
    if isinstance(value, list | dict):
        return _KINDS[type(value)]
    text = repr(value) if isinstance(value, str) else str(value).lower()
    return text if len(text) <= 60 else f"{text[:57]}..."

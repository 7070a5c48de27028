"""Names as users type them: letter case, hyphens and underscores do not matter."""

import re
from collections.abc import Mapping
from enum import StrEnum
from typing import Self, TypeVar

from ..errors import HarqError

T = TypeVar("T")


def look_up(kind: str, name: object, choices: Mapping[str, T]) -> T:
    for known, choice in choices.items():
        if plain(known) == plain(str(name)):
            return choice
    raise HarqError(f"unknown {kind} {name!r}; choose from {', '.join(choices)}")


def plain(name: str) -> str:
    return re.sub(r"[-_\s]", "", name).lower()


class Named(StrEnum):
    """An enumeration that is also built from any spelling of a member's name."""

    @classmethod
    def _missing_(cls, value: object) -> Self:
        kind = re.sub("(?<=[a-z])(?=[A-Z])", " ", cls.__name__).lower()
        return look_up(kind, value, {member.value: member for member in cls})

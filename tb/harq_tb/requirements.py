"""The requirements of the test plan, which requirements.toml holds."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from .coverage import Bin


@dataclass(frozen=True)
class Requirement:
    name: str
    clause: str
    tests: Sequence[str]
    """Each is CHECK:PATTERN."""
    bins: Sequence[str] = ()
    """The coverage groups."""

    @property
    def checks(self) -> set[str]:
        return {each.partition(":")[0] for each in self.tests}

    def names_test(self, test: str) -> bool:
        return any(fnmatchcase(test, each) for each in self.tests)

    def names_bin(self, each: Bin) -> bool:
        return each.group in self.bins


def requirements() -> list[Requirement]:
    text = Path(__file__).with_suffix(".toml").read_text("utf-8")
    return [Requirement(**each) for each in tomllib.loads(text)["requirement"]]

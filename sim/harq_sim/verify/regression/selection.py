"""Choosing cases by name."""

from collections.abc import Collection, Sequence
from fnmatch import fnmatchcase

from harq_golden import HarqError


def select_cases(
    names: Collection[str], patterns: Sequence[str], cure: str = "`harq regress --list` names them"
) -> list[str]:
    """No pattern selects all."""
    patterns = [patterns] if isinstance(patterns, str) else list(patterns) or ["*"]
    for pattern in patterns:
        if not any(fnmatchcase(name, pattern) for name in names):
            raise HarqError(f"no case matches {pattern!r}; {cure}")
    return [name for name in names if any(fnmatchcase(name, each) for each in patterns)]

"""What a property is written with."""

from collections.abc import Callable
from typing import Any

from hypothesis.strategies import SearchStrategy

Draw = Callable[[SearchStrategy[Any]], Any]
Test = Callable[[Draw], None]


def require(holds: object, what: str) -> None:
    """An assertion that `python -O` keeps."""
    if not holds:
        raise AssertionError(what)

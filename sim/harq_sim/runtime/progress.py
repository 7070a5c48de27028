"""How a long call tells its caller how far it is."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Told of each finished step: its name, the number done, and the number in all."""


def silent(name: str, done: int, total: int) -> None:
    """Tells nobody."""


def titled(title: str, progress: Progress) -> Progress:
    """For one part of a longer call."""
    return lambda step, done, total: progress(f"{title}: {step}", done, total)

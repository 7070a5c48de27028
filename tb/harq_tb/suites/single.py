"""Suites of one case, whose stimulus is a function of the design."""

from collections.abc import Callable
from functools import partial
from typing import Any

from numpy.random import Generator

from ..case import STALLS, AnyCase, BulkCase, CoreCase
from ..design import Design, Suite
from ..transactions import Command

Stimulus = Callable[[Design, Generator], list[Command]]


def on_player(
    subject: str, stimulus: Stimulus, *groups: str, on_board: bool = False, **options: Any
) -> Suite:
    """`options` are those of a `BulkCase`."""
    return Suite(partial(_case, BulkCase, subject, stimulus, options), groups, on_board)


def on_bench(
    subject: str, stimulus: Stimulus, *groups: str, on_board: bool = False, **options: Any
) -> Suite:
    options = {"stalls": STALLS} | options
    return Suite(partial(_case, CoreCase, subject, stimulus, options), groups, on_board)


def long(subject: str, stimulus: Stimulus, **options: Any) -> Suite:
    return on_player(f"long.{subject}", stimulus, long=True, **options)


def _case(
    kind: Callable[..., AnyCase],
    subject: str,
    stimulus: Stimulus,
    options: dict[str, Any],
    design: Design,
) -> list[AnyCase]:
    return [kind(f"{design.name}.{subject}", design, partial(stimulus, design), **options)]

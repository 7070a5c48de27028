"""Cheaper ways to do what happens on every clock. Only this file reaches into cocotb."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from cocotb.triggers import Event, Trigger

Steps = Iterator[Trigger | tuple[Trigger, ...]]
"""A coroutine that yields the trigger to wait for, or several to wait for the first."""


def bits_of(wire: Any) -> Callable[[], str]:
    """Reads the wire as text, without making an object of its `value`."""
    return wire._handle.get_signal_val_binstr


def number_on(wire: Any) -> Callable[[], int]:
    """Reads the wire, and raises `ValueError` on an X or a Z."""
    bits = bits_of(wire)
    return lambda: int(text, 2) if (text := bits()).isdigit() else int(wire.value)


async def run_steps(steps: Steps) -> None:
    """Each trigger resumes them itself, since waking a task would cost more than a step does."""
    ended, errors = Event(), []
    waits: dict[Trigger | None, Any] = {}

    def step() -> None:
        try:
            wanted = next(steps, ())
        except BaseException as error:  # As pytest's outcomes are.
            wanted = ()
            errors.append(error)
        if type(wanted) is not tuple:
            waits[None] = wanted._register(step)  # type: ignore[union-attr]
            return
        waits.clear()
        waits.update({each: each._register(partial(first, each)) for each in wanted})
        if not wanted:
            ended.set()

    def first(fired: Trigger) -> None:
        del waits[fired]
        cancel()
        step()

    def cancel() -> None:
        while waits:
            waits.popitem()[1].cancel()

    try:
        step()
        await ended.wait()
    finally:  # The end of a test cancels its tasks.
        cancel()
    if errors:
        raise errors[0]

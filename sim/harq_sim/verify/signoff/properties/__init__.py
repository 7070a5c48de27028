"""Properties that must hold for any input, which Hypothesis tries from a seed."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import hypothesis
from hypothesis import strategies as st

from . import board, entities, readers


class Property(NamedTuple):
    claim: str
    examples: int
    set_up: Callable[[Path], AbstractContextManager[Callable[[Any], None]]]
    """Gives the test, which draws its input with its argument, and raises if the claim fails."""


PROPERTIES = {
    "entities": Property(entities.CLAIM, 2000, entities.under_losses),
    **{
        f"reader {name}": Property(readers.CLAIM, 500, partial(readers.on_any_bytes, name))
        for name in readers.READERS
    },
    "board frames": Property(board.FRAMES_CLAIM, 2000, board.frames),
    "board line": Property(board.LINE_CLAIM, 100, board.after_any_bytes),
}


def counterexample(name: str, seed: int, share: float, folder: Path) -> str | None:
    """What broke the property, in that share of its examples, or None if nothing did.

    Only a whole run takes the time to shrink it.
    """
    _, examples, set_up = PROPERTIES[name]
    settings = hypothesis.settings(
        max_examples=max(round(share * examples), 1),
        phases=[hypothesis.Phase.generate, *[hypothesis.Phase.shrink] * (share >= 1)],
        database=None,
        deadline=None,
        derandomize=False,
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    hypothesis.configuration.set_hypothesis_home_dir(folder / "hypothesis")
    with set_up(folder) as test:
        run = hypothesis.given(data=st.data())(lambda data: test(data.draw))
        try:
            hypothesis.seed(seed)(settings(run))()
        except Exception as error:
            return " ".join(" ".join([repr(error), *getattr(error, "__notes__", ())]).split())
    return None

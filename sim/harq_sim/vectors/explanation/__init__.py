"""What a sequence of attempts does to a block, as numbers, as text and as a figure."""

import os
from collections.abc import Sequence
from copy import deepcopy
from typing import Any

from harq_golden import Format, HarqError, Scheme, Version
from harq_golden.errors import whole_number
from harq_golden.formats.version import as_version

from ...files import find_scheme
from ...files.text import Source
from ...presentation.fields import attempt_fields
from ...presentation.wording import band_line
from ...settings.versions import rv
from .facts import facts
from .text import as_text

MAX_ATTEMPTS = 16
"""More rows would not make a picture."""


class Explanation:
    """What `explain` returns. `str()` gives the text that `harq explain` prints."""

    def __init__(self, titles: list[str], found: dict[str, Any]) -> None:
        self._titles, self._facts = titles, found

    def __str__(self) -> str:
        return as_text(self._titles, self._facts)

    def as_dict(self) -> dict[str, Any]:
        """What `harq explain --json` prints."""
        return deepcopy(self._facts)

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the figure to a .png, .svg or .pdf file."""
        from ...presentation.figures import save_figure  # Matplotlib is slow to import.
        from .figure import draw

        save_figure(lambda: draw(self._titles, self._facts), path)


def explain(
    fmt: Format,
    versions: Sequence[Version | int] | None = None,
    *,
    scheme: Scheme | Source | None = None,
    attempts: int | None = None,
    frame: int = 0,
    processes: int | None = None,
) -> Explanation:
    """The derived parameters of a format, and what each attempt sends.

    Give each attempt's version or Xrv, or else a `scheme` with the other arguments of `rv`.
    """
    titles = [str(fmt)]
    head: dict[str, Any] = {"scheme": None, "band": None}
    if scheme is not None and versions is None:
        scheme = find_scheme(scheme)
        if attempts is not None:
            whole_number("the number of attempts", attempts, 1, MAX_ATTEMPTS)
        sequence = rv(scheme, fmt, attempts, frame=frame, processes=processes)
        found = facts(fmt, [each.version for each in sequence])
        for fields, each in zip(found["attempts"], sequence, strict=True):
            fields |= attempt_fields(each, fmt.modulation)
        head = {"scheme": scheme.name, "band": sequence[0].band}
        titles.append(f"{scheme.name}, {band_line(scheme, fmt)}")
    elif versions is not None and (scheme, attempts, frame, processes) == (None, None, 0, None):
        whole_number("the number of attempts", len(versions), 1, MAX_ATTEMPTS)
        found = facts(fmt, [as_version(each, fmt) for each in versions])
    else:
        raise HarqError("give either versions, or a scheme with its attempts, frame and processes")
    return Explanation(titles, head | found)

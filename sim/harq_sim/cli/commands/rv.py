"""`harq rv`."""

from typing import Annotated

from harq_golden.errors import whole_number
from harq_golden.signalling.control import MAX_ATTEMPTS

from ...files import find_scheme
from ...presentation import wording
from ...presentation.fields import attempt_fields
from ...settings import versions
from ..options import (
    AttemptsOption,
    FormatOptions,
    FrameOption,
    JsonOption,
    ProcessesOption,
    option,
)
from ..output import show


def rv(
    options: FormatOptions,
    scheme: Annotated[str, option("NAME|FILE", "A scheme's name, or a scheme file.")],
    attempts: AttemptsOption = None,
    frame: FrameOption = None,
    processes: ProcessesOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show the version that a scheme sends on each attempt at a block.

    With --attempts, --modulation, --codes and --n-data may list one value for each attempt.
    """
    found = find_scheme(scheme)
    if attempts is None:
        attempts = len(versions.rv(found, options.formats()[0]))
    formats = options.formats(whole_number("--attempts", attempts, 1, MAX_ATTEMPTS))
    sequence = versions.rv(found, formats, frame=frame or 0, processes=processes)
    rows = [
        {"attempt": number, "modulation": fmt.modulation} | attempt_fields(attempt, fmt.modulation)
        for number, (attempt, fmt) in enumerate(zip(sequence, formats, strict=True), 1)
    ]
    lines = [f"{found.name}, {wording.band_line(found, formats[0])}"]
    if found.about:
        lines.append("".join(char if char.isprintable() else " " for char in found.about))
    show(as_json, rows, *lines, *wording.attempt_table(rows))

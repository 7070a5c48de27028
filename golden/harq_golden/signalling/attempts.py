"""The versions that a scheme sends for one block."""

from typing import NamedTuple

from ..errors import whole_number
from ..formats.format import Format
from ..formats.names import look_up
from ..formats.version import Version
from .control import MAX_ATTEMPTS, check_processes
from .proposals import SCHEMES
from .scheme import Scheme, usual_processes


class Attempt(NamedTuple):
    """What a scheme chooses for one transmission of a block."""

    frame: int
    band: int
    value: int
    """What is signalled."""
    version: Version


def attempts(
    scheme: Scheme | str, fmt: Format, count: int, *, frame: int = 0, processes: int | None = None
) -> list[Attempt]:
    """The first attempt is at `frame`, a CFN or a TTIN, and each next `processes` frames on.

    A synchronous process is always frame mod N_ARQ, so after the wrap it is due at its own number.
    """
    scheme = as_scheme(scheme)
    processes = usual_processes(fmt) if processes is None else check_processes(processes)
    frame = whole_number("the frame", frame, 0, scheme.frames(fmt) - 1)
    index = scheme.band_index(fmt)
    band = scheme.bands_of(fmt.modulation)[index]
    sequence = []
    for attempt in range(whole_number("the number of attempts", count, 1, MAX_ATTEMPTS)):
        value = band.value(attempt)
        sequence.append(Attempt(frame, index, value, band.version(value, frame // processes)))
        frame += processes
        if frame >= scheme.frames(fmt):
            frame %= processes if scheme.synchronous else scheme.frames(fmt)
    return sequence


def as_scheme(scheme: Scheme | str) -> Scheme:
    return scheme if isinstance(scheme, Scheme) else look_up("scheme", scheme, SCHEMES)

"""The version of each attempt at a block."""

from collections.abc import Sequence

from harq_golden import Attempt, Format, HarqError, Scheme, Version
from harq_golden import attempts as attempts_at
from harq_golden.formats.version import as_version
from harq_golden.receiver import block_of
from harq_golden.signalling.scheme import usual_processes

from ..files import find_scheme
from ..files.text import Source

USUAL_ATTEMPTS = 4


def rv(
    scheme: Scheme | Source,
    fmt: Format | Sequence[Format],
    attempts: int | None = None,
    *,
    frame: int = 0,
    processes: int | None = None,
) -> list[Attempt]:
    """The frame, band, signalled value and version of each attempt at one block.

    `scheme` may be a name or a file. `fmt` may list a format for each attempt, and the first
    fixes the band. The first attempt is at `frame`, and each next one `processes` frames on.
    Without `attempts` or a list, there are as many as the scheme orders, and at least four.
    """
    scheme = find_scheme(scheme)
    formats = [fmt] if isinstance(fmt, Format) else list(fmt)
    if not formats or len(set(map(block_of, formats))) > 1:
        raise HarqError("the attempts at a block must share its channel, size and N_IR")
    first, band = formats[0], scheme.band_index(formats[0])
    if len(set(map(usual_processes, formats))) > 1:
        raise HarqError("the attempts at a block must share its TTI, 2 ms or 10 ms")
    if not isinstance(fmt, Format):
        if attempts not in (None, len(formats)):
            raise HarqError(f"give one format for each attempt: {attempts}, not {len(formats)}")
        attempts = len(formats)
    elif attempts is None:
        attempts = max(USUAL_ATTEMPTS, len(scheme.bands_of(first.modulation)[band].attempts))
    processes = usual_processes(first) if processes is None else processes
    sequence = attempts_at(scheme, first, attempts, frame=frame, processes=processes)
    for index, later in enumerate(formats[1:], 1):
        row, now = scheme.bands_of(later.modulation)[band], sequence[index].frame
        value = row.value(index)
        sequence[index] = Attempt(now, band, value, row.version(value, now // processes))
    return sequence


def each_transmission(
    count: int, fmt: Format | Sequence[Format], versions: Sequence[Version | int]
) -> tuple[list[Format], list[Version]]:
    """The formats and the versions of so many transmissions of one block."""
    formats = [fmt] * count if isinstance(fmt, Format) else list(fmt)
    for what, given in ("version", versions), ("format", formats):
        if len(given) != count:
            raise HarqError(f"give one {what} for each transmission: {count}, not {len(given)}")
    if len(set(map(block_of, formats))) > 1:
        raise HarqError("the transmissions of a block must share its channel, size and N_IR")
    return formats, list(map(as_version, versions, formats))


def check_choice(xrv: object, scheme: str | None, **of_scheme: int | None) -> None:
    """Exactly one of --xrv and --scheme, and no option that would be ignored."""
    if xrv is None and scheme is None:
        raise HarqError("the version is missing; give --xrv or --scheme")
    if xrv is not None and scheme is not None:
        raise HarqError("give either --xrv or --scheme, not both")
    for name, value in of_scheme.items():
        if scheme is None and value is not None:
            raise HarqError(f"--{name} goes with --scheme, not with --xrv")

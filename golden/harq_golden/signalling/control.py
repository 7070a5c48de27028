"""Version control: each end's memory of its processes, and the decisions that follow from it."""

from dataclasses import dataclass
from typing import NamedTuple

from ..errors import HarqError, whole_number
from ..formats.format import Format
from ..formats.version import Version
from .scheme import Scheme, Signalling

MAX_PROCESSES = 8
MAX_ATTEMPTS = 256
"""The attempt counter stops here, so every later attempt signals the same value."""


class Control(NamedTuple):
    """All that a control message tells the receiver."""

    fmt: Format
    value: int
    """The Xrv, the place in a cycle, the pointer, the RSN or s, as the scheme has it."""
    indicator: int = 0
    """The new-data indicator, if the scheme has one."""
    process: int | None = None
    """None under a synchronous scheme, where the frame tells it."""


class Decision(NamedTuple):
    control: Control
    process: int
    band: int
    version: Version
    new_data: bool
    """Whether a block begins, so that the receiver flushes."""


@dataclass(frozen=True)
class _Block:
    scheme: Scheme
    band: int
    latest: Control
    attempt: int


class VersionController:
    """The model of the RTL's controller. A transmitter calls `choose`, and a receiver `follow`.

    `frame` is the CFN or the TTIN, and `processes` is N_ARQ. A call that raises changes nothing.
    """

    def __init__(self) -> None:
        self._blocks: dict[int, _Block] = {}

    def choose(
        self,
        scheme: Scheme,
        fmt: Format,
        *,
        new_data: bool,
        process: int | None = None,
        frame: int = 0,
        processes: int = MAX_PROCESSES,
    ) -> Decision:
        """The next attempt on a process, or with `new_data` the first of a block."""
        number = _process(scheme, process, frame, processes)
        held = self._blocks.get(number)
        indicator = held.latest.indicator if held else -1
        if held and not new_data and _same_block(held, scheme, fmt):
            band, attempt = held.band, _next(held.attempt)
        else:
            band, attempt, indicator = scheme.band_index(fmt), 0, indicator + 1
        value = scheme.bands_of(fmt.modulation)[band].value(attempt)
        indicator %= 2**scheme.indicator_bits
        control = Control(fmt, value, indicator, None if scheme.synchronous else number)
        return self.follow(scheme, control, frame=frame, processes=processes)

    def follow(
        self, scheme: Scheme, control: Control, *, frame: int = 0, processes: int = MAX_PROCESSES
    ) -> Decision:
        """What a control message means. A block's band is that of the first message seen of it."""
        fmt, number = control.fmt, _process(scheme, control.process, frame, processes)
        whole_number("the new-data indicator", control.indicator, 0, 2**scheme.indicator_bits - 1)
        held = self._blocks.get(number)
        if held and _same_block(held, scheme, fmt) and _continues(scheme, held.latest, control):
            block = _Block(scheme, held.band, control, _next(held.attempt))
        else:
            block = _Block(scheme, scheme.band_index(fmt), control, 0)
        band = scheme.bands_of(fmt.modulation)[block.band]
        version = band.version(control.value, frame // processes)
        self._blocks[number] = block
        return Decision(control, number, block.band, version, new_data=block.attempt == 0)


def _process(scheme: Scheme, process: int | None, frame: int, processes: int) -> int:
    whole_number("the number of processes", processes, 1, MAX_PROCESSES)
    whole_number(f"the {scheme.counter.upper()}", frame, 0, scheme.counter.frames - 1)
    if scheme.synchronous:
        return frame % processes
    if process is None:
        raise HarqError(f"the scheme {scheme.name} is asynchronous, so name the process")
    return whole_number("the process", process, 0, processes - 1)


def _same_block(held: _Block, scheme: Scheme, fmt: Format) -> bool:
    return held.scheme == scheme and held.latest.fmt.tb_size == fmt.tb_size


def _continues(scheme: Scheme, last: Control, now: Control) -> bool:
    if scheme.signalling is Signalling.NEW_DATA:
        return now.indicator == last.indicator
    if scheme.signalling is Signalling.POINTER:
        return now.value != 0
    top = len(scheme.bands[0].versions) - 1
    return now.value > last.value or now.value == last.value == top


def _next(attempt: int) -> int:
    return min(attempt + 1, MAX_ATTEMPTS - 1)

"""A scheme: the table that turns a few signalled bits and the timing into a version."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise

from ..errors import HarqError, whole_number
from ..formats.channel import Channel, is_10_ms
from ..formats.format import Format
from ..formats.modulation import Modulation
from ..formats.names import Named
from .band import Band

MAX_BANDS = 4
MAX_INDICATOR_BITS = 2
PROCESS_BITS = 3
CFN_FRAMES = 256
TTIN_FRAMES = 5 * CFN_FRAMES


class Signalling(Named):
    """How a receiver tells that a new block has begun."""

    NEW_DATA = "new-data"
    """A new-data indicator, sent beside the value, has changed."""
    POINTER = "pointer"
    """The value is 0."""
    RSN = "rsn"
    """The value is 0, or has failed to rise while it could."""


class Rate(Named):
    """The ratio that picks the band."""

    SYSTEMATIC = "systematic"
    """N_sys / N_data."""
    PAYLOAD = "payload"
    """Block size / N_data."""
    PUNCTURING = "puncturing"
    """1 − N_data / min(N_IR, N_TTI), or 0 under repetition."""

    def of(self, fmt: Format) -> Fraction:
        if self is Rate.PUNCTURING:
            return Fraction(max(fmt.n_buffer - fmt.n_data, 0), fmt.n_buffer)
        return Fraction(fmt.n_sys if self is Rate.SYSTEMATIC else fmt.tb_size, fmt.n_data)


class Counter(Named):
    """What numbers the frames."""

    CFN = "cfn"
    TTIN = "ttin"

    @property
    def frames(self) -> int:
        return CFN_FRAMES if self is Counter.CFN else TTIN_FRAMES


@dataclass(frozen=True)
class Scheme:
    """A validated scheme. `bands` holds, for each modulation, its bands by ascending edge.

    Under a `synchronous` scheme the process is not signalled: it is the frame mod N_ARQ.
    """

    name: str
    signalling: Signalling
    bands: tuple[Band, ...]
    rate: Rate = Rate.SYSTEMATIC
    indicator_bits: int = 1
    """The width of the new-data indicator. It is 0 unless the signalling is `new-data`."""
    counter: Counter = Counter.TTIN
    synchronous: bool = False
    about: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        if not (
            isinstance(self.name, str) and re.fullmatch(r"[A-Za-z0-9][\w-]{0,39}", self.name, re.A)
        ):
            raise HarqError(
                f"a scheme's name is up to 40 letters, digits, hyphens and underscores,"
                f" not {self.name!r}"
            )
        signalling = Signalling(self.signalling)
        indicator_bits = 0
        if signalling is Signalling.NEW_DATA:
            indicator_bits = whole_number(
                "indicator_bits", self.indicator_bits, 1, MAX_INDICATOR_BITS
            )
        vars(self).update(
            signalling=signalling,
            bands=tuple(self.bands),
            rate=Rate(self.rate),
            indicator_bits=indicator_bits,
            counter=Counter(self.counter),
            synchronous=bool(self.synchronous),
        )
        self._check_bands()
        self._check_attempts()

    @property
    def modulations(self) -> tuple[Modulation, ...]:
        return tuple(dict.fromkeys(band.modulation for band in self.bands))

    @property
    def uses_frame(self) -> bool:
        """Whether the frame number decides a version or the process."""
        cycles = (cycle for band in self.bands for cycle in band.versions)
        return self.synchronous or any(len(cycle) > 1 for cycle in cycles)

    def bands_of(self, modulation: Modulation | str) -> tuple[Band, ...]:
        modulation = Modulation(modulation)
        bands = tuple(band for band in self.bands if band.modulation is modulation)
        if not bands:
            raise HarqError(
                f"the scheme {self.name} has no table for {called(modulation)};"
                f" it is for {' and '.join(map(called, self.modulations))}"
            )
        return bands

    def band_index(self, fmt: Format) -> int:
        """The band of a block whose first transmission has this format, counted from 0."""
        rate = self.rate.of(fmt)
        return sum(rate >= band.edge for band in self.bands_of(fmt.modulation)) - 1

    def frames(self, fmt: Format) -> int:
        """Where the frame number wraps. With E-DCH's 10 ms TTI, TTIN is CFN."""
        slow = fmt.channel is Channel.EDCH and is_10_ms(fmt.n_data)
        return CFN_FRAMES if slow else self.counter.frames

    def timing(self, fmt: Format, frame: int | None, processes: int | None) -> tuple[int, int]:
        """The frame and N_ARQ of a transmission, of which None stands for the default.

        Where neither decides anything, every process that can be signalled is open.
        """
        if frame is None and self.uses_frame:
            raise HarqError(
                f"the scheme {self.name} reads the frame number,"
                f" so give the {self.counter.upper()} as `frame`"
            )
        if processes is None:
            processes = usual_processes(fmt) if self.uses_frame else 2**PROCESS_BITS
        return 0 if frame is None else frame, processes

    def _check_bands(self) -> None:
        if not self.bands:
            raise HarqError("a scheme needs the versions of at least one modulation")
        tables = [self.bands_of(modulation) for modulation in self.modulations]
        if len({len(bands) for bands in tables}) > 1:
            raise HarqError(
                "every modulation needs the same number of bands,"
                " because a block keeps its band when the modulation changes"
            )
        for bands in tables:
            whole_number("the number of bands", len(bands), 1, MAX_BANDS)
            edges = [band.edge for band in bands]
            if edges[0] != 0 or any(low >= high for low, high in pairwise(edges)):
                raise HarqError(
                    f"the edges of the {bands[0].modulation} bands must start at 0 and rise,"
                    f" but are {', '.join(map(str, edges))}"
                )
            if self.rate is Rate.PUNCTURING and edges[-1] >= 1:
                raise HarqError(f"a puncturing rate never reaches the edge {edges[-1]}")

    def _check_attempts(self) -> None:
        """The values that a transmitter sends must mean to a receiver what it intends."""
        if self.signalling is Signalling.NEW_DATA:
            return
        top = len(self.bands[0].versions) - 1
        for band in self.bands:
            first, *later = band.attempts
            if self.signalling is Signalling.POINTER:
                if first != 0 or 0 in later or band.repeat_from == 0:
                    raise HarqError(
                        "pointer 0 flushes, so it must be the first attempt and no other"
                    )
            elif len(band.versions) != top + 1 or top == 0:
                raise HarqError(
                    "with an RSN, all bands need the same number of versions, at least 2"
                )
            elif (band.attempts, band.repeat_from) != (tuple(range(top + 1)), top):
                raise HarqError("an RSN counts up from 0 and stays at its last value")


def usual_processes(fmt: Format) -> int:
    """N_ARQ as E-DCH fixes it for each TTI, and elsewhere the 6 of the H-Sets."""
    if fmt.channel is Channel.EDCH:
        return 4 if is_10_ms(fmt.n_data) else 8
    return 6


def called(modulation: Modulation) -> str:
    """The name of its tables."""
    return "E-DCH" if modulation is Modulation.BPSK else modulation.upper()

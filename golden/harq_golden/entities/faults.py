"""What can befall a control message or an acknowledgement on its way."""

from dataclasses import dataclass
from numbers import Real

from numpy.random import Generator

from ..errors import HarqError
from ..signalling.control import MAX_PROCESSES, Control
from ..signalling.scheme import Scheme


@dataclass(frozen=True, kw_only=True)
class SignallingFaults:
    """Probabilities for each message. Only one that is not lost can be misread."""

    control_lost: float = 0
    control_misread: float = 0
    ack_lost: float = 0
    ack_misread: float = 0

    def __post_init__(self) -> None:
        for name, rate in vars(self).items():
            if not (isinstance(rate, Real) and 0 <= float(rate) <= 1):
                raise HarqError(f"{name} must be a probability from 0 to 1, not {rate!r}")

    def control(self, sent: Control, scheme: Scheme, rng: Generator) -> Control | None:
        """The message as it arrives. A misread one has one of its signalled bits inverted."""
        lost, misread, place = rng.random(3)
        if lost < self.control_lost:
            return None
        if misread >= self.control_misread:
            return sent
        choices = _one_bit_away(sent, scheme)
        return choices[int(place * len(choices))]

    def ack(self, sent: bool | None, rng: Generator) -> bool:
        """Whether the transmitter hears an ACK. Silence, which is None, stays silence."""
        lost, misread = rng.random(2)
        if sent is None or lost < self.ack_lost:
            return False
        return sent != bool(misread < self.ack_misread)


def _one_bit_away(sent: Control, scheme: Scheme) -> list[Control]:
    def flips(field: int, values: int) -> list[int]:
        return [field ^ 1 << bit for bit in range((values - 1).bit_length())]

    values = max(len(band.versions) for band in scheme.bands_of(sent.fmt.modulation))
    processes = [] if sent.process is None else flips(sent.process, MAX_PROCESSES)
    return [
        *(sent._replace(value=n) for n in flips(sent.value, values)),
        *(sent._replace(indicator=n) for n in flips(sent.indicator, 2**scheme.indicator_bits)),
        *(sent._replace(process=n) for n in processes),
    ]

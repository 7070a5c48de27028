"""One row of a scheme's table."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from ..errors import HarqError, whole_number
from ..formats.modulation import Modulation
from ..formats.version import Version

MAX_VALUES = 8
MAX_CYCLE = 8
MAX_SEQUENCE = 16
MAX_EDGE_TERM = 1000

Entry = Version | int | Sequence[Version | int]


@dataclass(frozen=True, init=False)
class Band:
    """The versions of one modulation, for rates from `edge` up to the next band's.

    `versions[value]` is the cycle that a signalled value stands for: ⌊frame / N_ARQ⌋ picks from
    it, and most cycles have one member. Give an Xrv, a `Version`, or a list of either.
    A transmitter signals the values in `attempts`, and then repeats them from `repeat_from` on.
    """

    modulation: Modulation
    versions: tuple[tuple[Version, ...], ...]
    edge: Fraction
    attempts: tuple[int, ...]
    repeat_from: int

    def __init__(
        self,
        modulation: Modulation | str,
        versions: Sequence[Entry],
        edge: Fraction | str | float = 0,
        attempts: Sequence[int] | None = None,
        repeat_from: int = 0,
    ) -> None:
        modulation = Modulation(modulation)
        values = whole_number("the number of versions", len(versions), 1, MAX_VALUES)
        attempts = range(values) if attempts is None else attempts
        length = whole_number("the number of attempts", len(attempts), 1, MAX_SEQUENCE)
        vars(self).update(
            modulation=modulation,
            versions=tuple(_cycle(entry, modulation) for entry in versions),
            edge=_edge(edge),
            attempts=tuple(whole_number("an attempt's value", n, 0, values - 1) for n in attempts),
            repeat_from=whole_number("repeat_from", repeat_from, 0, length - 1),
        )

    def value(self, attempt: int) -> int:
        """What the transmitter signals on an attempt, counted from 0."""
        if attempt >= len(self.attempts):
            period = len(self.attempts) - self.repeat_from
            attempt = self.repeat_from + (attempt - self.repeat_from) % period
        return self.attempts[attempt]

    def version(self, value: int, turn: int) -> Version:
        """The version that a signalled value means, where `turn` is ⌊frame / N_ARQ⌋."""
        cycle = self.versions[whole_number("the signalled value", value, 0, len(self.versions) - 1)]
        return cycle[turn % len(cycle)]


def _cycle(entry: Entry, modulation: Modulation) -> tuple[Version, ...]:
    members = entry if isinstance(entry, Sequence) and not isinstance(entry, str) else [entry]
    if not members or MAX_CYCLE % len(members):
        raise HarqError(f"a cycle over the frames has 1, 2, 4 or 8 versions, not {len(members)}")
    cycle = tuple(
        each if isinstance(each, Version) else Version.from_xrv(each, modulation)
        for each in members
    )
    for version in cycle:
        version.pairs(modulation)
    return cycle


def _edge(edge: Fraction | str | float) -> Fraction:
    """Through its text, so that 0.6 is exactly 3/5."""
    text = str(edge)
    try:
        # An exponent could ask for a number of any size.
        fraction = None if "e" in text.lower() or len(text) > 20 else Fraction(text)
    except (ValueError, ZeroDivisionError):
        fraction = None
    if fraction is None or fraction < 0 or max(fraction.as_integer_ratio()) > MAX_EDGE_TERM:
        raise HarqError(
            f"a band's edge must be a fraction of whole numbers up to {MAX_EDGE_TERM},"
            f' such as "2/3" or 0.6, not {edge!r}'
        )
    return fraction

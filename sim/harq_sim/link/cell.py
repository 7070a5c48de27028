"""The FDD cell around an HS-DSCH: its budget of power, its timing, and the UE's receiver."""

from dataclasses import dataclass
from math import log10
from numbers import Real
from typing import NamedTuple

from harq_golden import Format, HarqError
from harq_golden.control.tables import MAX_NUMBER
from harq_golden.errors import whole_number
from harq_golden.formats.channel import SYMBOLS_PER_CODE
from harq_golden.formats.names import Named

TTI_CHIPS, TTI_SECONDS = 7680, 0.002
ROUND_TRIP = 6
"""The fewest TTIs from a transmission to the next one of its process."""

PILOT, BROADCAST, PAGING = (10 ** (decibels / 10) for decibels in (-10, -12, -15))
"""Ec/Ior of the P-CPICH, of the P-CCPCH and the SCH in turn, and of the PICH."""

_MOST_DB = 60


class Receiver(Named):
    RAKE = "rake"
    LMMSE = "lmmse"


class Powers(NamedTuple):
    """A point of the FDD link, in dB."""

    ior_ioc: float
    """The cell's mean received power over the noise."""
    ec_ior: float
    """The share of that power which the HS-PDSCH has, on all its codes together."""

    def esn0(self, fmt: Format) -> float:
        """Of one code, before any loss of orthogonality."""
        return self.ior_ioc + self.ec_ior + 10 * log10(TTI_CHIPS / fmt.symbols)

    def __str__(self) -> str:
        return f"Ior/Ioc {self.ior_ioc:g} dB, Ec/Ior {self.ec_ior:g} dB"


@dataclass(frozen=True)
class Cell:
    """Levels are in dB. docs/fdd-link.md has each field."""

    receiver: Receiver = Receiver.RAKE
    inter_tti: int = 1
    hs_scch_ec_ior: float = -8.4
    hs_scchs: int = 1
    dpch_ec_ior: float = -8.4
    uplink_esn0: float = 5
    ior_ioc: float | None = None
    """Fixes the geometry, for independent blocks with faultless signalling: see `FddLink`."""

    def __post_init__(self) -> None:
        vars(self).update(
            receiver=Receiver(self.receiver),
            inter_tti=whole_number("the inter-TTI distance", self.inter_tti, 1, ROUND_TRIP),
            hs_scch_ec_ior=_decibels("the HS-SCCH's Ec/Ior", self.hs_scch_ec_ior, 0),
            hs_scchs=whole_number("the number of HS-SCCHs", self.hs_scchs, 1, MAX_NUMBER),
            dpch_ec_ior=_decibels("the DPCH's Ec/Ior", self.dpch_ec_ior, 0),
            uplink_esn0=_decibels("the uplink's Es/N0", self.uplink_esn0),
            ior_ioc=None if self.ior_ioc is None else _decibels("Ior/Ioc", self.ior_ioc),
        )
        if self.free_share <= 0:
            raise HarqError(
                f"an HS-SCCH Ec/Ior of {self.hs_scch_ec_ior:g} dB leaves the HS-PDSCH no power"
            )

    @property
    def free_share(self) -> float:
        """What the HS-PDSCH can have of the cell's power. The DPCH and the OCNS take the rest."""
        return 1 - PILOT - BROADCAST - PAGING - self.hs_scchs * linear(self.hs_scch_ec_ior)

    def cycle(self, processes: int) -> int:
        """The TTIs in which each process sends once."""
        return max(ROUND_TRIP, processes * self.inter_tti)

    def check(self, powers: Powers) -> Powers:
        checked = Powers(_decibels("Ior/Ioc", powers[0]), _decibels("Ec/Ior", powers[1], 0))
        if linear(checked.ec_ior) > self.free_share:
            raise HarqError(
                f"an Ec/Ior of {checked.ec_ior:g} dB is more than the cell has: the common"
                f" channels and the HS-SCCH leave {10 * log10(self.free_share) - 0.005:.2f} dB"
            )
        return checked


def codes_of(fmt: Format) -> int:
    return fmt.symbols // SYMBOLS_PER_CODE


def linear(decibels: float) -> float:
    return float(10 ** (decibels / 10))


def _decibels(name: str, value: float, most: float = _MOST_DB) -> float:
    if not (isinstance(value, Real) and -_MOST_DB <= value <= most):
        raise HarqError(f"{name} must be from -{_MOST_DB} to {most} dB, not {value!r}")
    return float(value)

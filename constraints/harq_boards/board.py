"""What describes a board."""

from dataclasses import asdict, dataclass

from .families.family import Family
from .image import Image


@dataclass(frozen=True, kw_only=True)
class Pins:
    """The package pin of each port of the top level, all at 3.3 V. `rx` is the FPGA's input."""

    oscillator: str
    rx: str
    tx: str
    led_passed: str
    led_failed: str
    held_high: tuple[str, ...] = ()
    """Outputs that keep other chips on the board out of the way."""

    def by_port(self) -> dict[str, str]:
        pins = asdict(self)
        high = pins.pop("held_high")
        return pins | {f"high_{pin}": pin for pin in high}


@dataclass(frozen=True, kw_only=True)
class Board:
    name: str
    clock_mhz: float
    baud: int
    images: tuple[Image, ...]
    """The first is the default."""
    fpga: Family
    oscillator_mhz: float
    pins: Pins
    leds_active_low: bool = False
    loader_name: str
    """What openFPGALoader calls the board."""
    seed: int = 1
    """For place and route."""

    @property
    def baud_divisor(self) -> int:
        return round(self.clock_mhz * 1e6 / self.baud)

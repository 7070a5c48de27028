"""What describes a board."""

from dataclasses import dataclass

from .image import Image


@dataclass(frozen=True, kw_only=True)
class Board:
    name: str
    clock_mhz: float
    baud: int
    images: tuple[Image, ...]
    """The first is the default."""

    @property
    def baud_divisor(self) -> int:
        return round(self.clock_mhz * 1e6 / self.baud)

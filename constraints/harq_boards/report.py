"""What a build made, and what it costs."""

from dataclasses import asdict, dataclass
from pathlib import Path

from .nextpnr import CriticalPath


@dataclass(frozen=True, kw_only=True)
class BuildReport:
    """`bitstream` is None if the clock was missed. A Vivado project has no Fmax either."""

    board: str
    image: str
    folder: Path
    bitstream: Path | None
    clock_mhz: float
    fmax_mhz: float | None
    critical_path: CriticalPath | None
    resources: dict[str, int]
    soft_bits: int
    seed: int
    tools: dict[str, str]

    @property
    def missed_timing(self) -> bool:
        return self.fmax_mhz is not None and self.fmax_mhz < self.clock_mhz

    def fields(self) -> dict[str, object]:
        fields = asdict(self) | self.resources
        del fields["resources"]
        bitstream = self.bitstream and str(self.bitstream)
        return fields | {"folder": str(self.folder), "bitstream": bitstream}

    def __str__(self) -> str:
        fmax = f"{self.fmax_mhz:.2f} MHz" if self.fmax_mhz else "unknown: checked by Yosys only"
        rows = {
            "board": self.board,
            "image": self.image,
            "clock": f"{self.clock_mhz:g} MHz",
            "Fmax": fmax + ", which misses the clock" * self.missed_timing,
            **({"critical path": self.critical_path} if self.critical_path else {}),
            **{name.replace("_", " "): count for name, count in self.resources.items()},
            "soft values": self.soft_bits,
            **self.tools,
            "bitstream": self.bitstream or "none",
        }
        return "\n".join(f"{name:14} {value}" for name, value in rows.items())

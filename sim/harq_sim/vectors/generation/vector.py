"""One vector of a case, and its values as the words of a memory."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from harq_golden import FixedPoint


class Packing(NamedTuple):
    word_width: int
    bit_order: str
    fixed: FixedPoint


@dataclass(frozen=True)
class GoldenVector:
    folder: str
    stage: str
    transmission: int | None
    values: NDArray[Any]
    packing: Packing

    @property
    def name(self) -> str:
        """tx_channel of transmission 2 is tx2_channel."""
        return self.stage.replace("_", f"{self.transmission or ''}_", 1)

    @property
    def kind(self) -> str:
        if self.stage.endswith("_samples"):
            return "iq"
        return "soft" if self.stage.startswith("rx_") else "bits"

    @property
    def fields(self) -> dict[str, Any]:
        """What a reader must know of its words."""
        if self.kind == "soft":
            return {"soft_width": self.packing.fixed.soft_width}
        if self.kind == "iq":
            return {"iq_width": self.packing.fixed.iq_width}
        if self.stage in ("tx_descriptor", "allocate", "read"):  # As a processor would write it.
            return {"word_width": 32, "bit_order": "lsb"}
        return {"word_width": self.packing.word_width, "bit_order": self.packing.bit_order}

    @property
    def width(self) -> int:
        """The bits of a word."""
        fields = self.fields
        return fields.get("word_width") or fields.get("soft_width") or 2 * fields["iq_width"]

    @cached_property
    def words(self) -> list[int]:
        values, width = self.values, self.width
        if self.kind == "soft":
            return (values % 2**width).tolist()
        if self.kind == "iq":
            i, q = (values % 2 ** (width // 2)).T
            return (i | q << width // 2).tolist()
        rows = np.pad(values, (0, -len(values) % width)).reshape(-1, width).astype(np.uint64)
        step = 1 if self.fields["bit_order"] == "lsb" else -1
        return (rows << np.arange(width, dtype=np.uint64)[::step]).sum(axis=1).tolist()

    def hexadecimal(self) -> list[str]:
        return list(map(f"{{:0{-(-self.width // 4)}x}}".format, self.words))

    def binary(self) -> list[str]:
        return list(map(f"{{:0{self.width}b}}".format, self.words))

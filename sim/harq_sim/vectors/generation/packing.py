"""A vector as the words of a memory."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from harq_golden import FixedPoint

from ...files import BitOrder
from .stages import Vector

MAX_WORD_WIDTH = 64


class Packed(NamedTuple):
    words: list[int]
    width: int

    def hexadecimal(self) -> list[str]:
        return list(map(f"{{:0{-(-self.width // 4)}x}}".format, self.words))

    def binary(self) -> list[str]:
        return list(map(f"{{:0{self.width}b}}".format, self.words))


@dataclass(frozen=True)
class Packing:
    word_width: int
    bit_order: BitOrder
    fixed: FixedPoint

    def fields(self, vector: Vector) -> dict[str, Any]:
        """What a reader must know of the vector's words."""
        if vector.kind == "soft":
            return {"soft_width": self.fixed.soft_width}
        if vector.kind == "iq":
            return {"iq_width": self.fixed.iq_width}
        if vector.is_descriptor:  # Always as a processor would write it.
            return {"word_width": 32, "bit_order": "lsb"}
        return {"word_width": self.word_width, "bit_order": self.bit_order.value}

    def pack(self, vector: Vector) -> Packed:
        values, fields = vector.values, self.fields(vector)
        if width := fields.get("soft_width"):
            return Packed((values % 2**width).tolist(), width)
        if width := fields.get("iq_width"):
            i, q = (values % 2**width).T
            return Packed((i | q << width).tolist(), 2 * width)
        width = fields["word_width"]
        rows = np.pad(values, (0, -len(values) % width)).reshape(-1, width).astype(np.uint64)
        places = np.arange(width, dtype=np.uint64)[:: 1 if fields["bit_order"] == "lsb" else -1]
        return Packed((rows << places).sum(axis=1).tolist(), width)

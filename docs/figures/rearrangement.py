"""What constellation rearrangement does for the bits of 16QAM, by the model's own demapper."""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from harq_golden import Format, attempts, demap, modulate, stages

from .sheet import BLUE, FAINT, INK, ORANGE, PALE_BLUE, PALE_ORANGE, Sheet

VALUES = list(product((0, 1), repeat=2))
"""Those of a symbol's bits 1 and 3, which share the I axis."""
BITS = np.array([(first, 0, third, 0) for first, third in VALUES]).ravel()
FORMAT = Format(1, "16qam", len(BITS), channel="generic")
VERSIONS = [each.version for each in attempts("core", FORMAT, 4)]
SPACING = 2 / np.sqrt(10)
"""Between neighbouring levels. The weakest |LLR| is 1 at n0 = SPACING²."""
FILLS = PALE_BLUE, BLUE, PALE_ORANGE, ORANGE
BASE, UNIT, BAR = 5.6, 0.26, 0.5


def _send(attempt: int) -> tuple[NDArray[np.floating], NDArray[np.floating]]:
    """For each value, its place on the I axis, and the noise-free |LLR| of its two bits."""
    symbols = modulate(stages.rearrange(BITS, FORMAT, VERSIONS[attempt]), "16qam")
    llrs = stages.undo_rearrangement(demap(symbols, "16qam", SPACING**2), FORMAT, VERSIONS[attempt])
    return (symbols.real / SPACING).round(1), abs(llrs).reshape(-1, 4)[:, ::2].round(1)


def _axes(sheet: Sheet) -> None:
    sheet.text(4.7, 0.5, "Bits 1 and 3 on the I axis", color=BLUE)
    for attempt, fill in enumerate(FILLS):
        y = 1.9 + 1.25 * attempt
        sheet.text(
            0.3, y - 0.2, f"attempt {attempt + 1}\nb = {VERSIONS[attempt].b('16qam')}", "left"
        )
        sheet.box(2.5, y, 4.4, 0, edge=FAINT)
        for (first, third), level in zip(VALUES, _send(attempt)[0], strict=True):
            x = 4.7 + 1.2 * level
            sheet.box(x - 0.15, y - 0.15, 0.3, 0.3, fill)
            sheet.text(x, y - 0.45, f"{first}{third}")


def _bars(sheet: Sheet, left: float, title: str, constellations: list[int]) -> None:
    sheet.text(left + 2.75, 0.5, title, color=BLUE)
    sizes = np.array([_send(each)[1] for each in constellations])
    for bit, name in enumerate(("bit 1", "bit 3")):
        sheet.text(left + 3 * bit + 1.22, BASE + 0.85, name)
        for n, (first, third) in enumerate(VALUES):
            x, y = left + 3 * bit + 0.65 * n, BASE
            sheet.text(x + BAR / 2, BASE + 0.35, f"{first}{third}")
            for size, fill in zip(sizes[:, n, bit], FILLS, strict=True):
                y -= size * UNIT
                sheet.box(x, y, BAR, size * UNIT, fill, INK)
            sheet.text(x + BAR / 2, y - 0.25, f"{sizes[:, n, bit].sum():g}")


def draw() -> Sheet:
    sheet = Sheet(21, 6.9)
    _axes(sheet)
    _bars(sheet, 8.2, "Combined |LLR|, always b = 0", [0, 0, 0, 0])
    _bars(sheet, 15, "Combined |LLR|, rearranged", [0, 1, 2, 3])
    return sheet

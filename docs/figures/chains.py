"""The block diagrams of the transmit chain and the receive chain."""

from collections.abc import Sequence

from .sheet import BLUE, FAINT, GREY, PALE_BLUE, PALE_ORANGE, WHITE, Sheet

WIDTH = 21.6
LEFT, PITCH, STAGE_WIDTH, STAGE_HEIGHT = 3.3, 3.9, 3.3, 1.5
RIGHT = LEFT + 3 * PITCH + STAGE_WIDTH
MODEL_HEIGHT, RTL_HEIGHT, GAP = 2.5, 5.4, 1.1


def transmit() -> Sheet:
    sheet = Sheet(WIDTH, MODEL_HEIGHT + GAP + RTL_HEIGHT + 0.6)
    first = _model(
        sheet,
        0.3,
        ["CRC", "scrambling\n(not on the uplink)", "code blocks", "turbo encoder"],
    )
    second = _rtl(
        sheet,
        0.3 + MODEL_HEIGHT + GAP,
        "Transmitter",
        [
            "RateMatcher\ntwo stages and\nbit collection",
            "Scrambler\n(TDD only)",
            "Interleaver",
            "Mapper\nrearrangement\nand symbols",
        ],
        ("scheme, format,\nframe, new data", "bits to signal"),
    )
    _join(sheet, first, 0.3 + MODEL_HEIGHT, second, ("payload", "coded triples", "I/Q samples"))
    return sheet


def receive() -> Sheet:
    sheet = Sheet(WIDTH, MODEL_HEIGHT + GAP + RTL_HEIGHT + 0.6)
    first = _rtl(
        sheet,
        0.3,
        "Receiver",
        [
            "Demapper\nsoft values, undoes\nrearrangement",
            "Deinterleaver",
            "Descrambler\n(TDD only)",
            "SoftBuffer\ncombines, for\nall processes",
        ],
        ("scheme, format,\nframe, signalled bits", "process, new data"),
    )
    second = _model(
        sheet,
        0.3 + RTL_HEIGHT + GAP,
        ["turbo decoder", "code blocks\njoined", "descrambling\n(not on the uplink)", "CRC check"],
    )
    _join(sheet, first, 0.3 + RTL_HEIGHT, second, ("I/Q samples", "soft triples", "payload, ACK"))
    return sheet


def _frame(sheet: Sheet, top: float, height: float, margin: float, fill: str, title: str) -> None:
    sheet.box(LEFT - margin, top, RIGHT - LEFT + 2 * margin, height, fill, FAINT)
    sheet.text(LEFT - margin + 0.2, top + 0.35, title, "left", BLUE)


def _stages(sheet: Sheet, top: float, stages: Sequence[str]) -> float:
    """Draws a row of stages, and gives the height of the wire through them."""
    wire = top + STAGE_HEIGHT / 2
    for n, stage in enumerate(stages):
        x = LEFT + n * PITCH
        sheet.box(x, top, STAGE_WIDTH, STAGE_HEIGHT, label=stage)
        if n:
            sheet.line([(x - PITCH + STAGE_WIDTH, wire), (x, wire)], arrow=True)
    return wire


def _model(sheet: Sheet, top: float, stages: Sequence[str]) -> float:
    _frame(sheet, top, MODEL_HEIGHT, 0.6, GREY, "In the golden model only")
    return _stages(sheet, top + 0.7, stages)


def _rtl(
    sheet: Sheet, top: float, chain: str, stages: Sequence[str], control: tuple[str, str]
) -> float:
    _frame(sheet, top, RTL_HEIGHT, 0.6, WHITE, f"In the RTL: Controlled{chain}")
    _frame(sheet, top + 2.6, MODEL_HEIGHT, 0.3, PALE_BLUE, chain)
    x, y = LEFT + 1.5 * PITCH, top + 1.2
    sheet.box(x, y - 0.5, STAGE_WIDTH, 1, PALE_ORANGE, label="VersionController")
    sheet.line([(x - 1, y), (x, y)], arrow=True)
    sheet.text(x - 1.15, y, control[0], "right")
    sheet.line([(x + STAGE_WIDTH, y), (x + STAGE_WIDTH + 1, y)], arrow=True)
    sheet.text(x + STAGE_WIDTH + 1.15, y, control[1], "left")
    sheet.line([(WIDTH / 2, y + 0.5), (WIDTH / 2, top + 2.6)], arrow=True)
    sheet.text(WIDTH / 2 + 0.2, y + 0.9, "descriptor, with the version", "left")
    return _stages(sheet, top + 3.3, stages)


def _join(sheet: Sheet, first: float, bottom: float, second: float, data: Sequence[str]) -> None:
    """The wires into the first row, from its end to the second row, and out of that."""
    between, left, right = bottom + GAP * 0.65, LEFT - 1.2, RIGHT + 1.2
    sheet.line([(0.3, first), (LEFT, first)], arrow=True)
    sheet.text(0.3, first - 0.35, data[0], "left")
    around = [(right, first), (right, between), (left, between), (left, second)]
    sheet.line([(RIGHT, first), *around, (LEFT, second)], arrow=True)
    sheet.text(WIDTH / 2, between - 0.3, data[1])
    sheet.line([(RIGHT, second), (WIDTH - 0.3, second)], arrow=True)
    sheet.text(WIDTH - 0.3, second - 0.35, data[2], "right")

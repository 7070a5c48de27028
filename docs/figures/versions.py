"""The coded bits that three redundancy versions send, as `harq explain` finds them."""

from harq_golden import preset
from harq_sim import explain

from .sheet import BLUE, FAINT, GREY, ORANGE, WHITE, Sheet

XRVS = 0, 2, 5
STREAMS = "systematic", "parity 1", "parity 2"
MARKS = {
    "#": (BLUE, "sent for the first time"),
    "o": (ORANGE, "sent again"),
    "-": (GREY, "held from before"),
    ".": (WHITE, "not yet sent"),
}
LEFT, TOP, BIT, ROW, ATTEMPT = 5.2, 0.4, 0.5, 0.5, 1.9


def draw() -> Sheet:
    bottom = TOP + len(XRVS) * ATTEMPT
    sheet = Sheet(21, bottom + 0.6)
    for n, attempt in enumerate(explain(preset("hset1-qpsk"), XRVS).as_dict()["attempts"]):
        top = TOP + n * ATTEMPT
        title = "attempt {attempt}\nXrv {xrv}\ns = {s}, r = {r}".format(**attempt)
        sheet.text(0.3, top + 1.5 * ROW, title, "left")
        rate = f"code rate so far\n{attempt['combined_rate']:.2f}"
        sheet.text(19, top + 1.5 * ROW, rate)
        for row, (name, stream) in enumerate(zip(STREAMS, attempt["streams"], strict=True)):
            sheet.text(LEFT - 0.2, top + (row + 0.5) * ROW, name, "right")
            for bit, mark in enumerate(stream["marks"]):
                sheet.box(LEFT + bit * BIT, top + row * ROW, BIT, ROW, MARKS[mark][0], FAINT)
    sheet.legend(LEFT, bottom + 0.1, dict(MARKS.values()))
    return sheet

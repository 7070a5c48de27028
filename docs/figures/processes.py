"""Four stop-and-wait processes that share a channel, as the model's transmitter runs them."""

from string import ascii_uppercase

import numpy as np

from harq_golden import HarqTransmitter, preset

from .sheet import BLUE, FAINT, ORANGE, PALE_BLUE, PALE_ORANGE, Sheet

PROCESSES, TTIS = 4, 12
FAILING = {1, 5, 6}
"""The TTIs after which the receiver's CRC fails."""
LEFT, TOP, TTI, LANE = 2.3, 0.9, 1.25, 1.15


def draw() -> Sheet:
    sheet = Sheet(LEFT + (TTIS + PROCESSES - 1) * TTI + 0.3, TOP + PROCESSES * LANE + 0.9)
    sheet.text(0.3, 0.5, "TTI", "left")
    for process in range(PROCESSES):
        sheet.text(0.3, TOP + (process + 0.5) * LANE, f"process {process}", "left")

    fmt, transmitter = preset("hset1-qpsk"), HarqTransmitter("partial-ir")
    names, blocks = iter(ascii_uppercase), {}
    for tti in range(TTIS):
        process, ack = tti % PROCESSES, tti not in FAILING
        if transmitter.busy(process):
            sent = transmitter.resend(process=process)
        else:
            sent = transmitter.send(np.zeros(fmt.tb_size, int), fmt, process=process)
            blocks[process] = next(names)
        transmitter.answer(process, ack)

        x, y = LEFT + tti * TTI, TOP + (process + 0.5) * LANE
        sheet.text(x + TTI / 2, 0.5, str(tti))
        label = f"{blocks[process]}\nXrv {sent.version.xrv(fmt.modulation)}"
        sheet.box(x, y - 0.5, TTI, 1, PALE_ORANGE if sent.attempt else PALE_BLUE, label=label)
        sheet.line([(x + TTI, y), (x + PROCESSES * TTI, y)], arrow=True, color=FAINT)
        sheet.text(x + 3 * TTI, y - 0.28, "ACK" if ack else "NACK", color=BLUE if ack else ORANGE)

    legend = {PALE_BLUE: "a new block", PALE_ORANGE: "a retransmission"}
    sheet.legend(LEFT, TOP + PROCESSES * LANE + 0.45, legend)
    return sheet

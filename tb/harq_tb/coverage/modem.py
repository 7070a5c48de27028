"""Bins on how a decoding ended, and on what a modem keeps of each process."""

from collections.abc import Iterator

from harq_golden import Format
from harq_golden.modem import USUAL_ITERATIONS
from harq_rtl import Cause, Status
from harq_rtl.descriptors import unpack

from ..scoreboard import Agreed

_EARLY, _ALL_RUN, _NACK = "ACK after an early stop", "ACK after all iterations", "NACK"
_SILENCE, _MANY = "silence gets a NACK", "more than the usual iterations"
VERDICTS = (_EARLY, _ALL_RUN, _NACK, _SILENCE, _MANY)
REFUSALS = (_NACK, _SILENCE)

_COMBINED, _DUPLICATE = "a block fails, and then passes", "a duplicate is acknowledged"
_AGAIN = "a process delivers its next block"
DELIVERIES = (_COMBINED, _DUPLICATE, _AGAIN)

_RESENT, _DAMAGED = "a block is sent again after another", "a block of the wrong length is not kept"
_EMPTY, _RESIZED = "an empty process is refused", "another size is refused"
KEPT = (_RESENT, _DAMAGED, _EMPTY, _RESIZED)


def size_label(k: int) -> str:
    return f"K = {k}"


def sizes(agreed: Agreed) -> Iterator[str]:
    return (size_label(each.sent.fmt.code_block_size) for each in agreed.outputs if each.sent)


def block_label(fmt: Format) -> str:
    return f"block of {fmt.tb_size}"


def blocks(agreed: Agreed) -> Iterator[str]:
    """Those of a decoder count only if they pass, for else their bytes say little."""
    design, reported = agreed.design, agreed.design.predictor().reported
    for each in agreed.outputs:
        if each.sent and (reported(each.report)["ack"] or not design.decodes):
            yield block_label(each.sent.fmt)


def verdicts(agreed: Agreed) -> Iterator[str]:
    predictor = agreed.design.predictor()
    for command, answer in agreed.exchanges:
        if answer.sent and command.block is not None:
            report = predictor.reported(answer.report)
            if report["ack"]:
                allowed = answer.sent.iterations or USUAL_ITERATIONS
                yield _EARLY if report["iterations"] < allowed else _ALL_RUN
            else:
                yield _NACK if command.block.any() else _SILENCE
            if report["iterations"] > USUAL_ITERATIONS:
                yield _MANY


def deliveries(agreed: Agreed) -> Iterator[str]:
    predictor, latest = agreed.design.predictor(), dict[int, int]()
    for _, answer in agreed.exchanges:
        if sent := answer.sent:
            ack = predictor.reported(answer.report)["ack"]
            if ack and answer.block is None:
                yield _DUPLICATE
            elif ack and latest.get(sent.process):
                yield _AGAIN
            elif ack and sent.process in latest and not sent.new_data:
                yield _COMBINED
            latest[sent.process] = ack


def kept(agreed: Agreed) -> Iterator[str]:
    predictor, latest, damaged = agreed.design.predictor(), None, set[int]()
    for command, answer in agreed.exchanges:
        fields, cause = unpack(command.descriptor), predictor.reported(answer.report)["cause"]
        process = fields["process"]
        if answer.status in (Status.SHORT, Status.LONG):
            damaged.add(process)
        elif answer.sent:
            damaged.discard(process)
            if not fields["new_data"] and process != latest:
                yield _RESENT
            latest = process
        elif cause == Cause.EMPTY:
            yield _DAMAGED if process in damaged else _EMPTY
        elif cause == Cause.TB_SIZE and not fields["new_data"]:
            yield _RESIZED

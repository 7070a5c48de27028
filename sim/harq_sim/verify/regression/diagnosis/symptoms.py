"""What a failed case shows: its wrong blocks, and whatever else went wrong."""

import re
from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

from harq_golden.arrays import Integers
from harq_rtl import Status
from harq_tb.design import Design
from harq_tb.prediction.decoding import Described
from harq_tb.prediction.predictor import Answer, Predictor
from harq_tb.prediction.receiving import SoftBuffer
from harq_tb.transactions import Command, Trace

MOST_BLOCKS = 8
"""Of one case, that are kept for the diagnosis."""
_TINY = 64
_MOMENT = re.compile(r",? (at clock|at beat|after) \d+|(?<=after reset) \d+")


class CauseKind(StrEnum):
    MISTAKE = "mistake"
    UNEXPLAINED = "unexplained"
    UNEXAMINED = "unexamined"
    TOLERANCE = "tolerance"
    STATUS = "status"
    HANG = "hang"
    PROTOCOL = "protocol"
    OTHER = "other"


# What a design has printed follows a colon.
_KINDS = {
    CauseKind.HANG: r"[^:]* hangs",
    CauseKind.PROTOCOL: r"[^:]*(X or Z|it waited|last beat|asked for|never given|mid-block|reset)",
}


class Exchange(NamedTuple):
    """One command of a case."""

    command: int
    inputs: tuple[tuple[Described, Integers | None], ...]
    """Its transmission and block. For a soft buffer, all that it holds, in collected order."""
    expected: Integers | None
    got: Integers | None

    @property
    def sent(self) -> list[Described]:
        return [sent for sent, _ in self.inputs]

    @property
    def size(self) -> int:
        """The bits on both sides of the rate matching."""
        return sum(each.fmt.n_data + each.has_block * each.fmt.n_tti for each in self.sent)


class Fault(NamedTuple):
    """A failure that lies in no block's values."""

    kind: CauseKind
    text: str
    at: Exchange | None = None


class Symptoms(NamedTuple):
    wrong: int
    """How many blocks are wrong."""
    blocks: list[Exchange]
    """Some of those, in the order in which to examine them."""
    fault: Fault | None


def symptoms_of(design: Design, failure: str, trace: Trace | None) -> Symptoms:
    if trace is None or not trace.descriptors:
        return Symptoms(0, [], _fault(failure, trace))
    wrong: list[Exchange] = []
    fault, stuck = _fault(failure, trace) if trace.fault else None, None
    predictor = design.predictor()
    answers = list(_answers(predictor, trace))
    due = sum(exchange.expected is not None for _, exchange in answers)
    statuses = zip(trace.statuses, map(predictor.compared, trace.reports), strict=True)
    for answer, exchange in answers:
        status, (_, _, expected, got) = next(statuses, None), exchange
        if status not in (None, (answer.status, predictor.compared(answer.report))):
            fault = Fault(CauseKind.STATUS, "a status is wrong", exchange)
            break
        if got is not None and expected is not None:
            if len(got) != len(expected) or predictor.difference(got, answer):
                wrong.append(exchange)
            # Past a lost or added `last`, the blocks no longer belong to their commands.
            if len(got) != len(expected) and len(trace.outputs) != due:
                break
        if status is None or (got is None and expected is not None):
            stuck = exchange
            break
    if fault or not wrong:
        fault = fault or _fault(failure, trace)
        fault = fault._replace(at=fault.at or stuck or next(iter(wrong), None))
    blocks = _ladder(wrong)
    if design.supports.tolerance_db and blocks:
        # No mistake can be reproduced exactly in an arithmetic that is not known.
        text = "blocks break the rules that hold under a tolerance"
        return Symptoms(0, [], fault or Fault(CauseKind.TOLERANCE, text, blocks[0]))
    return Symptoms(len(wrong), blocks, fault)


def _answers(predictor: Predictor, trace: Trace) -> Iterator[tuple[Answer, Exchange]]:
    outputs = iter(trace.outputs)
    for number, command in enumerate(predictor.commands(trace.descriptors, trace.inputs)):
        if command.block is None and predictor.takes_block(command.descriptor):
            sent = predictor.decode(command.descriptor)
            yield Answer(Status.OK), Exchange(number, ((sent, None),) if sent else (), None, None)
            return
        answer = predictor.answer(command)
        got = None if answer.block is None else next(outputs, None)
        yield answer, Exchange(number, _inputs(predictor, command, answer), answer.block, got)


def _inputs(
    predictor: Predictor, command: Command, answer: Answer
) -> tuple[tuple[Described, Integers | None], ...]:
    if answer.sent is None:
        return ()
    if isinstance(predictor, SoftBuffer):
        return predictor.partitions[answer.sent.process].taken
    return ((answer.sent, command.block),)


def _fault(failure: str, trace: Trace | None) -> Fault:
    """In words that the cases with this fault share."""
    text = trace.fault if trace and trace.fault else re.sub(r"^stage .*?: ", "", failure)
    for kind, pattern in _KINDS.items():
        if re.match(pattern, text):
            return Fault(kind, _MOMENT.sub("", text))
    return Fault(CauseKind.OTHER, text)


def _ladder(wrong: list[Exchange]) -> list[Exchange]:
    """The smallest of each octave comes first, since a small block may prove nothing."""
    ascending = sorted(wrong, key=lambda each: each.size)
    octaves = [max(each.size, _TINY).bit_length() for each in ascending]
    places = sorted(range(len(wrong)), key=lambda n: n > 0 and octaves[n] == octaves[n - 1])
    return [ascending[n] for n in places[:MOST_BLOCKS]]

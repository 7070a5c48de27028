"""Compares what a core did with what the golden model says."""

from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from harq_golden.arrays import Integers

from .design import Design
from .prediction.predictor import Answer, Predictor
from .transactions import Command, Trace


class Mismatch(AssertionError):
    """The RTL and the golden model disagree. The message is one line."""

    trace: Trace | None = None
    """Every exchange since the reset, those after the first difference too."""


class Agreed(NamedTuple):
    """A trace in which the RTL gave each of these answers."""

    design: Design
    trace: Trace
    exchanges: list[tuple[Command, Answer]]

    @property
    def outputs(self) -> list[Answer]:
        """The answers that gave a block."""
        return [answer for _, answer in self.exchanges if answer.block is not None]


def check(design: Design, trace: Trace, timed: bool = False) -> Agreed:
    """Raise `Mismatch` at the first difference."""
    try:
        return _compare(design, trace, timed)
    except Mismatch as mismatch:
        mismatch.trace = trace
        raise


def _compare(design: Design, trace: Trace, timed: bool) -> Agreed:
    predictor = design.predictor()
    exchanges, who = [], f"the {predictor.subject}"
    statuses, outputs = iter(trace.statuses), iter(trace.outputs)
    ending = f" ({trace.fault})" if trace.fault else ""
    for number, command in enumerate(predictor.commands(trace.descriptors, trace.inputs)):
        start = f"stage {predictor.stage}, command {number}"
        if command.block is None and predictor.takes_block(command.descriptor):
            raise Mismatch(f"{start}: {who} did not take its block{ending}")
        answer = predictor.answer(command)
        place = partial(_describe, start, command, answer)
        status = next(statuses, None)
        block = None if answer.block is None else next(outputs, None)
        is_missing = block is None and answer.block is not None
        if trace.fault and (status is None or (status is answer.status and is_missing)):
            raise Mismatch(f"{place()}: {trace.fault}")
        if status is not answer.status:
            got = "none" if status is None else status.name
            raise Mismatch(f"{place()}: status is {got}, expected {answer.status.name}{ending}")
        if trace.reports[number] != answer.report:
            decision, due = map(predictor.compared, (trace.reports[number], answer.report))
            if decision != due or not predictor.free_fields:
                raise Mismatch(f"{place()}: {who} decides {decision}, golden {due}{ending}")
        if answer.block is not None and (fault := _difference(predictor, block, answer)):
            raise Mismatch(f"{place()}: {fault}{ending}")
        exchanges.append((command, answer))
    if trace.fault:
        raise Mismatch(f"stage {predictor.stage}: {trace.fault}")
    if next(statuses, None) is not None or next(outputs, None) is not None:
        raise Mismatch(f"stage {predictor.stage}: {who} gave output that nothing asked for")
    agreed = Agreed(design, trace, exchanges)
    if timed and design.is_hs_scch:
        _check_word_clocks(design, trace)
    elif timed:
        _check_clocks(agreed)
    return agreed


def _check_clocks(agreed: Agreed) -> None:
    """The first block must start within the latency, and each later one end within its clocks."""
    design, trace = agreed.design, agreed.trace
    ttis = [answer.sent for answer in agreed.outputs if answer.sent]
    first = ttis[0].fmt
    if trace.latency > (most := design.latency(first)):
        raise Mismatch(f"latency: {first} took {trace.latency} clocks, at most {most} allowed")
    for (before, sent), clocks in zip(pairwise(ttis), np.diff(trace.output_ends), strict=True):
        fmt = sent.fmt
        if clocks > (most := design.most_clocks(fmt, sent.process == before.process)):
            raise Mismatch(f"rate: a TTI ({fmt}) took {clocks} clocks, at most {most} allowed")


def _check_word_clocks(design: Design, trace: Trace) -> None:
    """No word has a format. Each must have its status within the clocks, the first one too."""
    for what, clocks, most in (
        ("latency: the first beat", trace.latency, design.latency.plus),
        ("rate: a word", max(np.diff([0, *trace.status_clocks])), design.clocks.plus),
    ):
        if clocks > most:
            raise Mismatch(f"{what} took {clocks} clocks, at most {most} allowed")


def _describe(start: str, command: Command, answer: Answer) -> str:
    if answer.decided:
        scheme, _, frame, processes, _ = answer.decided
        return f"{start} ({scheme.name} in frame {frame} with N_ARQ {processes}: {answer.sent})"
    return f"{start} ({answer.sent or f'descriptor {command.descriptor:#x}'})"


def _difference(predictor: Predictor, got: Integers | None, answer: Answer) -> str | None:
    if got is None:
        return f"the {predictor.subject} gave no block"
    assert answer.block is not None
    due = len(answer.block)
    if fault := predictor.difference(got[:due], answer._replace(block=answer.block[: len(got)])):
        return fault
    if len(got) != due:
        return f"the {predictor.subject} gave {len(got)} values, expected {due}"
    return None

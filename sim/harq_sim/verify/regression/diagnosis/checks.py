"""A core's exchange in the terms of `harq check`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from harq_golden import Channel, FixedPoint, Format, HarqError, Stage, stages
from harq_golden.arrays import Integers
from harq_golden.mapping.combining import to_collected
from harq_tb.beats import SAMPLES
from harq_tb.design import Design
from harq_tb.prediction import modem, receiving, sending
from harq_tb.prediction.decoding import Described

from ....vectors.checking import Verdict, check, check_buffer
from .symptoms import Exchange

Way = list[dict[str, Any]]
"""The steps of one explanation, as `harq check --json` gives them."""

_Check = Callable[[Integers], Verdict]
"""Of an output block. Raises `HarqError` if that cannot be put in the check's terms."""


class Finding(NamedTuple):
    ways: Sequence[Way] = ()
    """Those in which the design can have given just this block, the simplest first."""
    notes: Sequence[str] = ()
    """A doubt about them; or without any, where to look."""


def examine(design: Design, exchange: Exchange) -> Finding:
    assert exchange.expected is not None and exchange.got is not None
    finding = Finding()
    for checked in _checks(design, exchange):
        with suppress(HarqError):
            # A check speaks for this core only if it passes the right block.
            if not finding.ways and checked(exchange.expected):
                finding = _finding(checked(exchange.got).as_dict())
    return finding


def _finding(facts: dict[str, Any]) -> Finding:
    if ways := list(filter(_is_exact, facts["explanations"])):
        return Finding(ways, facts["notes"])
    notes = [way[0]["text"] for way in facts["explanations"] if way[0]["mistake"] == "stale"]
    if (place := facts.get("unexplained")) and place["text"]:
        notes += [f"at stage {place['stage']}, {place['text']}"]
    return Finding((), notes)


def _is_exact(way: Way) -> bool:
    """Stale values are only inferred, and a wrong start or end may hide what refutes a mistake."""
    names = {step["mistake"] for step in way}
    return "stale" not in names and (len(way) == 1 or not names & {"extra", "truncated", "offset"})


def _checks(design: Design, exchange: Exchange) -> Iterator[_Check]:
    model, fixed = design.model, design.parameters.fixed_point
    if design.decodes or not exchange.inputs:
        return
    sent, block = exchange.inputs[0]
    if block is None:
        return
    collected = Stage.SCRAMBLED if sent.fmt.channel is Channel.TDD else Stage.COLLECTED
    if design.has_buffer:
        yield partial(_buffer, design, exchange)
        if len(exchange.inputs) == 1 and not sent.fmt.repeats:
            held = block.clip(-fixed.soft_limit, fixed.soft_limit)
            yield partial(_undone, sent, held, Stage.CODED, Stage.COLLECTED)
    elif model is receiving.Deinterleaver:
        yield partial(_undone, sent, block, collected, Stage.INTERLEAVED)
    elif model is receiving.Demapper:
        assert exchange.expected is not None
        yield partial(_demapped, sent, exchange.expected)
    elif design.has_codec:
        stage = Stage.CHANNEL if design.source == SAMPLES else Stage.CODED
        yield partial(_sent, fixed, sent, modem.payload_of(block, sent.fmt), None, stage)
    else:
        spans = {
            sending.Transmitter: (Stage.CODED, Stage.CHANNEL),
            sending.RateMatcher: (Stage.CODED, Stage.COLLECTED),
            sending.Scrambler: (Stage.COLLECTED, collected),
            sending.Interleaver: (collected, Stage.INTERLEAVED),
            sending.Mapper: (Stage.INTERLEAVED, Stage.CHANNEL),
        }
        for span in [spans[each] for each in model.__mro__ if each in spans][:1]:
            yield partial(_sent, fixed, sent, block, *span)


def _sent(
    fixed: FixedPoint,
    sent: Described,
    given: ArrayLike,
    start: Stage | None,
    stage: Stage,
    output: Integers,
) -> Verdict:
    bits = _labels(output, sent.fmt, fixed) if stage is Stage.CHANNEL else output
    return check(bits, given, sent.fmt, sent.version, stage, start=start)


def _labels(samples: Integers, fmt: Format, fixed: FixedPoint) -> Integers:
    """The bits of samples that are all points of the constellation."""
    labels = np.array(list(product((0, 1), repeat=fmt.modulation.bits_per_symbol)))
    points = fixed.modulate(labels.ravel(), fmt.modulation)
    is_point = (samples.reshape(-1, 1, 2) == points).all(axis=-1)
    _require(is_point.any(axis=1).all())
    return labels[is_point.argmax(axis=1)].ravel()


def _buffer(design: Design, exchange: Exchange, output: Integers) -> Verdict:
    formats, versions, transmissions = [], [], []
    for sent, collected in exchange.inputs:
        fmt, version = sent.fmt, sent.version
        if design.sink != SAMPLES:
            # It meets no rearrangement and no scrambler, which could not negate its lowest code.
            version = replace(version, constellation=())
            fmt = replace(fmt, channel=Channel.GENERIC) if fmt.channel is Channel.TDD else fmt
        numbers = np.arange(1, fmt.n_data + 1)
        sources = to_collected(stages.undo_rearrangement(numbers, fmt, version), fmt)
        formats.append(fmt)
        versions.append(version)
        transmissions.append((np.sign(sources) * collected)[np.argsort(abs(sources))])
    width = design.parameters.fixed_point.soft_width
    return check_buffer(
        output, transmissions, formats, versions, soft_width=width, layout="decoder"
    )


def _undone(
    sent: Described, block: Integers, start: Stage, stage: Stage, output: Integers
) -> Verdict:
    """A core that only moves values has undone some transmitter's stage. The signs tell which."""
    _require(np.array_equal(np.sort(block[block != 0]), np.sort(output[output != 0])))
    return check(block < 0, output < 0, sent.fmt, sent.version, stage, start=start)


def _demapped(sent: Described, right: Integers, output: Integers) -> Verdict:
    """Likewise for the rearrangement, on the symbols in which every value has a sign."""
    _require(len(output) == len(right))
    fmt, version = sent.fmt, sent.version
    ours, theirs = (each.reshape(fmt.symbols, -1) for each in (right, output))
    _require(np.array_equal(np.sort(abs(ours)), np.sort(abs(theirs))))
    signed = ours.all(axis=1)
    fmt = Format(1, fmt.modulation, ours[signed].size, channel=Channel.GENERIC)
    received = stages.rearrange(ours[signed].ravel() < 0, fmt, version)
    given = theirs[signed].ravel() < 0
    return check(received, given, fmt, version, Stage.CHANNEL, start=Stage.INTERLEAVED)


def _require(holds: object) -> None:
    if not holds:
        raise HarqError("the block is not of the kind that this check explains")

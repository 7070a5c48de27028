"""A core's exchange in the terms of `harq check`."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from harq_golden import Channel, HarqError, stages
from harq_golden.arrays import Integers
from harq_golden.mapping.combining import to_collected
from harq_tb.beats import SAMPLES
from harq_tb.design import Design

from ....vectors.checking import Verdict, check_buffer
from .symptoms import Exchange

Way = list[dict[str, Any]]
"""The steps of one explanation, as `harq check --json` gives them."""

_Check = Callable[[Integers], Verdict]
"""Of an output block. Raises `HarqError` if that cannot be put in the check's terms."""


def explanations(design: Design, exchange: Exchange) -> list[Way]:
    """The ways in which the design can have given just this block, the simplest first."""
    assert exchange.expected is not None and exchange.got is not None
    for checked in _checks(design, exchange):
        with suppress(HarqError):
            # A check speaks for this core only if it passes the right block.
            if checked(exchange.expected):
                ways = checked(exchange.got).as_dict()["explanations"]
                # Stale values are inferred, and not reproduced.
                if ways := [way for way in ways if all(s["mistake"] != "stale" for s in way)]:
                    return ways
    return []


def _checks(design: Design, exchange: Exchange) -> Iterator[_Check]:
    if not exchange.inputs or design.decodes or exchange.inputs[0][1] is None:
        return
    if design.has_buffer:
        yield partial(_buffer, design, exchange)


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

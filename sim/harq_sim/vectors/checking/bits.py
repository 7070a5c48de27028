"""Checking the bits of a transmitter."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from harq_golden import Format, HarqError, Stage, Version
from harq_golden.arrays import Bits, as_bits
from harq_golden.errors import whole_number
from harq_golden.formats.version import as_version

from ...files.words import MAX_WIDTH
from .bit_mistakes import garblings, guesses, taps
from .comparison import Dump
from .inference.beats import slipped
from .inference.chain import chain_of, explanations
from .inference.unexplained import unexplained
from .other_versions import version_name
from .search import EVIDENCE, FEW, Mistakes, counted, evidence
from .trace import trace_bit
from .verdict import Verdict, tally, verdict


def check(
    dump: ArrayLike,
    payload: ArrayLike,
    fmt: Format,
    version: Version | int,
    stage: Stage | str = Stage.CHANNEL,
    *,
    start: Stage | str | None = None,
    word_width: int = 1,
    payload_padding: ArrayLike = (),
) -> Verdict:
    """Compare a design's bits after `stage` with the model's, and explain a mismatch.

    `dump` may have any length. If it was packed in words of `word_width` bits, what its last
    word holds beyond the stage's length is padding, and must be zeros. `payload_padding` is what
    the payload's file holds after the payload, which a design that reads it in another order
    would send. For a design that begins in mid-chain, `payload` is the bits that left `start`.
    """
    stage, version = Stage(stage), as_version(version, fmt)
    width = whole_number("the word width", word_width, 1, MAX_WIDTH)
    given = Dump(row(dump, "dump bits"), "bit", width)
    start = None if start is None else Stage(start)
    due = taps(np.zeros(fmt.tb_size, np.uint8), fmt, version, None)
    what, size = ("payload", fmt.tb_size) if start is None else (start, len(due[start]))
    payload = row(payload, f"{what} bits", size)
    padding = row(payload_padding, "padding bits")
    tapped = taps(payload, fmt, version, start)
    if stage not in tapped:
        raise HarqError(f"the stage {stage} does not follow {start}")
    right = tapped[stage]

    facts = tally(given, right)
    facts |= {"stage": stage.value, "unexplained": None}
    if first := facts["first_wrong"]:
        first |= trace_bit(first["position"], fmt, version, stage)
    found: list[Mistakes] = []
    if not facts["equal"]:
        chain = chain_of(fmt, version, list(tapped)[: list(tapped).index(stage) + 1])
        inputs = payload if start else np.concatenate([payload, padding])
        others = [*guesses(payload, fmt, version, start, stage, len(given.values))]
        others += slipped(right, given.values)
        found = explanations(given, chain, inputs, others, partial(garblings, fmt, stage, width))
        if not found and first and evidence(given, given.values) >= EVIDENCE:
            facts["unexplained"] = unexplained(chain, inputs, given.values, stage)
    elif (rest := given.values[len(right) :]).any():
        raise HarqError(
            f"the dump agrees for all {len(right)} bits, but its last word ends in"
            f" {counted(len(rest), 'bit')} more, not all 0, which could be padding or surplus"
            " output; pad with zeros"
        )
    title = f"stage {stage}, {version_name(version, fmt.modulation)}"
    is_weak = found and 0 < facts["wrong"] < FEW
    notes = ["so few bits differ that another payload should confirm it"] if is_weak else []
    return verdict(given, fmt, title, facts, found, notes)


def row(values: ArrayLike, what: str, length: int | None = None) -> Bits:
    bits = as_bits(values, what, length)
    if bits.ndim > 1:
        raise HarqError(f"expected the {what} of one block, got an array of shape {bits.shape}")
    return bits

"""Checking the bits of a transmitter."""

from functools import partial

from numpy.typing import ArrayLike

from harq_golden import Format, HarqError, Stage, Version, encode
from harq_golden.arrays import Bits, as_bits
from harq_golden.errors import whole_number
from harq_golden.formats.version import as_version

from ...files.words import MAX_WIDTH
from .bit_mistakes import follows_collection, garblings, guesses
from .comparison import Dump
from .other_versions import version_name
from .search import Mistakes, counted, search
from .trace import trace_bit
from .verdict import Verdict, tally, verdict

_LEAST_WRONG = 8


def check(
    dump: ArrayLike,
    payload: ArrayLike,
    fmt: Format,
    version: Version | int,
    stage: Stage | str = Stage.CHANNEL,
    *,
    word_width: int = 1,
    payload_padding: ArrayLike = (),
) -> Verdict:
    """Compare a design's bits after `stage` with the model's, and explain a mismatch.

    `dump` may have any length. If it was packed in words of `word_width` bits, what its last
    word holds beyond the stage's length is padding, and must be zeros. `payload_padding` is what
    the payload's file holds after the payload, which a design that reads it in another order
    would send.
    """
    stage, version = Stage(stage), as_version(version, fmt)
    width = whole_number("the word width", word_width, 1, MAX_WIDTH)
    given = Dump(_row(dump, "dump bits"), "bit", width)
    payload = _row(payload, "payload bits", fmt.tb_size)
    padding = _row(payload_padding, "padding bits")
    right = encode(payload, fmt, version, stage)

    facts = tally(given, right)
    if first := facts["first_wrong"]:
        first |= trace_bit(first["position"], fmt, version, stage)
    explanations: list[Mistakes] = []
    if not facts["equal"]:
        tried = guesses(payload, padding, fmt, version, stage)
        # Only before rate matching does a dump hold every bit that a mistake could change.
        least = _LEAST_WRONG if follows_collection(stage, fmt) else 1
        explanations = search(given, right, tried, partial(garblings, fmt, stage, width), least)
    elif (rest := given.values[len(right) :]).any():
        raise HarqError(
            f"the dump agrees for all {len(right)} bits, but its last word ends in"
            f" {counted(len(rest), 'bit')} more, not all 0, which could be padding or surplus"
            " output; pad with zeros"
        )
    title = f"stage {stage}, {version_name(version, fmt.modulation)}"
    return verdict(given, fmt, title, facts | {"stage": stage.value}, explanations)


def _row(values: ArrayLike, what: str, length: int | None = None) -> Bits:
    bits = as_bits(values, what, length)
    if bits.ndim > 1:
        raise HarqError(f"expected the {what} of one block, got an array of shape {bits.shape}")
    return bits

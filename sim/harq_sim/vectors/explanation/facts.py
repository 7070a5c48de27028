"""The numbers behind an explanation, in the shape of its JSON."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harq_golden import Channel, Format, Version
from harq_golden.formats.format import CRC_BITS
from harq_golden.mapping.rate_matching import (
    STREAM_NAMES,
    Pattern,
    first_stage_patterns,
    second_stage_patterns,
)

from ...presentation.fields import format_fields, version_fields
from .reliability import reliabilities

Facts = dict[str, Any]

WINDOW = 24
"""The patterns are even, so a stream's first bits show them. Three windows fill 80 columns."""

MARKS = {
    "#": "new",
    "o": "sent again",
    "-": "held from before",
    ".": "not yet sent",
    "x": "cut by the first stage",
}


def facts(fmt: Format, versions: Sequence[Version]) -> Facts:
    first_stage = first_stage_patterns(fmt)
    covered = np.zeros((len(STREAM_NAMES), fmt.n_sys), bool)
    attempts: list[Facts] = []
    for version, pairs in zip(versions, reliabilities(fmt.modulation, versions), strict=True):
        patterns = first_stage, second_stage_patterns(fmt, version)
        streams = list(map(_stream, *patterns, covered))
        n_r, n_c = divmod(streams[0]["sent"], fmt.symbols)
        has_rectangle = fmt.channel is not Channel.EDCH
        attempts.append(
            {"attempt": len(attempts) + 1}
            | version_fields(version, fmt.modulation)
            | {
                "n_r": n_r if has_rectangle else None,
                "n_c": n_c if has_rectangle else None,
                "combined_rate": (fmt.tb_size + CRC_BITS) / int(covered.sum()),
                "streams": streams,
                "reliability": pairs,
            }
        )
    return format_fields(fmt) | {
        "code_blocks": fmt.code_blocks,
        "code_block_size": fmt.code_block_size,
        "fillers": fmt.fillers,
        "n_tti": fmt.n_tti,
        "n_buffer": fmt.n_buffer,
        "code_rate": (fmt.tb_size + CRC_BITS) / fmt.n_data,
        "repeats": fmt.repeats,
        "first_stage": [asdict(each) for each in first_stage],
        "attempts": attempts,
    }


def _stream(first: Pattern, second: Pattern, held: NDArray[np.bool_]) -> Facts:
    """What one attempt does to one stream. Adds its bits to those that are `held`."""
    kept = first.indices()
    copies = np.bincount(kept[second.indices()], minlength=first.length)
    now = copies > 0
    is_kept = np.isin(np.arange(first.length), kept)
    marks = np.select([now & ~held, now, held, is_kept], ["#", "o", "-", "."], "x")
    counts = {"new": int((now & ~held).sum()), "again": int((now & held).sum())}
    held |= now
    window = {"marks": "".join(marks[:WINDOW]), "copies": copies[:WINDOW].tolist()}
    return asdict(second) | counts | {"covered": int(held.sum())} | window


def shares(stream: Facts, coded: int) -> dict[str, int]:
    """How many of a stream's `coded` bits bear each of the marks."""
    held = stream["covered"] - stream["new"] - stream["again"]
    unsent, cut = stream["length"] - stream["covered"], coded - stream["length"]
    return dict(zip(MARKS, (stream["new"], stream["again"], held, unsent, cut), strict=True))


def percent_covered(stream: Facts) -> int:
    """Of the stream's bits in the soft buffer. Rounded down, so that 100 means all."""
    return 100 * stream["covered"] // stream["length"]


def same_bits(attempts: Sequence[Facts]) -> bool:
    """Whether all attempts rate-match alike. Where a stream passes whole, e_ini has no effect."""
    patterns = [
        [(stream["sent"], stream["e_minus"] and stream["e_ini"]) for stream in each["streams"]]
        for each in attempts
    ]
    return all(each == patterns[0] for each in patterns)

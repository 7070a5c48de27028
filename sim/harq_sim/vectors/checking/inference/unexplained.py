"""Where to look, when no cause gives the dump."""

from typing import Any

import numpy as np

from harq_golden import Stage, stages
from harq_golden.arrays import Bits
from harq_golden.mapping.rate_matching import STREAM_NAMES

from .chain import Chain, View, output, views
from .crc import Crc
from .encoder import Encoder
from .rate_matching import RateMatching
from .step import UNKNOWN, contradictions

_TELLING = 32
"""So many right bits in a row are no chance."""


def unexplained(chain: Chain, given: Bits, dump: Bits, stage: Stage) -> dict[str, Any]:
    """The earliest `stage` to which the dump can be followed back, its first wrong `stream`."""
    found = {"stage": stage.value, "stream": None, "text": ""}
    looks = list(views(chain, given, dump))
    for n, view in enumerate(looks):
        if _is_another_block(chain[len(chain) - n :], view, dump):
            found = _other_block(view, looks[n:])
            break
        if isinstance(view.step, RateMatching):
            found |= _streams(view, view.step.places(len(view.given)))
        elif isinstance(view.step, Encoder) and n == 0:
            found |= _streams(view, [np.arange(k, len(view.due), 3) for k in range(3)])
    return found


def _is_another_block(later: Chain, view: View, dump: Bits) -> bool:
    """Whether the dump is a sound codeword, with bits to spare that prove it."""
    if not later or not isinstance(later[0], Encoder) or (view.seen == UNKNOWN).any():
        return False
    is_proof = len(dump) >= view.seen.size + _TELLING
    return is_proof and np.array_equal(output(later, view.seen), dump)


def _other_block(blocks: View, earlier: list[View]) -> dict[str, Any]:
    wrong = np.flatnonzero(blocks.seen != blocks.due)
    text = f"all from the turbo encoder on is right, but {len(wrong)} bits of its input are not"
    stage = earlier[1].step.stage if len(earlier) > 1 else Stage.CODED
    for view in earlier:
        if isinstance(view.step, Crc) and stages.check_crc(view.seen):
            count = contradictions(view.seen[: len(view.given)], view.given)
            text = f"the dump is a right transmission of another payload, with {count} bits changed"
            stage = Stage.CRC
    return {"stage": stage.value, "stream": None, "text": text}


def _streams(view: View, places: list[np.typing.NDArray[np.intp]]) -> dict[str, Any]:
    wrong = [np.flatnonzero(view.seen[each] ^ view.due[each] == 1) for each in places]
    known = [np.count_nonzero(view.seen[each] != UNKNOWN) for each in places]
    states = [
        f"{name} is wrong in {len(at)} of {count} bits, first in its bit {at[0]}"
        if len(at)
        else f"{name} is right"
        for name, at, count in zip(STREAM_NAMES, wrong, known, strict=True)
        if count
    ]
    first = next((name for name, at in zip(STREAM_NAMES, wrong, strict=True) if len(at)), None)
    found = {"stream": first, "text": "; ".join(states)}
    # Unless some stream shows through, the fault may lie in any later step.
    shows = any(
        at[:1].sum() >= _TELLING or (count >= _TELLING and len(at) < count / 4)
        for at, count in zip(wrong, known, strict=True)
    )
    return found | {"stage": view.step.stage.value} if shows else found

"""The formats and versions under which a dump passes its CRC."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from harq_golden import PRESETS, Format, HarqError, Stage, Version, encode, stages
from harq_golden.arrays import Bits
from harq_golden.coding.scrambling import scramble_block
from harq_golden.errors import whole_number
from harq_golden.formats.format import CRC_BITS

from ....files.words import MAX_WIDTH
from ....presentation.fields import transmission_fields
from ....settings.formats import FormatSettings
from ..bit_mistakes import taps
from ..bits import row
from ..comparison import Dump
from ..inference.chain import chain_of
from ..inference.rate_matching import RateMatching
from ..inference.step import UNKNOWN
from ..other_versions import version_name
from ..search import EVIDENCE, counted, evidence
from ..solving import solved
from .candidates import Candidates, candidates
from .screening import is_plain, screened

SECONDS = 45


class Match(NamedTuple):
    fmt: Format
    version: Version
    wrong: int
    """The dump's bits that differ from the model's."""


@dataclass(frozen=True)
class Matches:
    """True if there is a match. `str()` gives what `harq check --search` prints."""

    matches: Sequence[Match]
    payload: Bits | None
    not_tried: Sequence[str]

    def __bool__(self) -> bool:
        return bool(self.matches)

    def __str__(self) -> str:
        lines = [] if self else ["NO MATCH: the dump passes its CRC in no format that was tried"]
        for fmt, version, wrong in self.matches:
            line = f"{fmt}, {version_name(version, fmt.modulation)}"
            nearest = f"NEAREST: {line}; the CRC passes, with {counted(wrong, 'wrong bit')}"
            lines += [nearest if wrong else f"MATCH: {line}"]
        return "\n".join([*lines, *(f"not tried: {each}" for each in self.not_tried)])

    def as_dict(self) -> dict[str, Any]:
        matches = [transmission_fields(*each[:2]) | {"wrong": each.wrong} for each in self.matches]
        payload = None if self.payload is None else "".join(map(str, self.payload))
        return {"matches": matches, "payload": payload, "not_tried": list(self.not_tried)}


def search_formats(
    dump: ArrayLike,
    payload: ArrayLike | None = None,
    *,
    xrvs: Sequence[int] | None = None,
    stage: Stage | str = Stage.CHANNEL,
    word_width: int = 1,
    seconds: float = SECONDS,
    **known: Any,
) -> Matches:
    """Find the format and the version of one transmission's bits, and its payload.

    `known` narrows the search by `preset`, `channel`, `modulation`, `codes`, `n_data`, `n_ir` or
    `tb_size`. The formats that are dear to try come last, and are left after `seconds`.
    """
    deadline, bits, stage = time.monotonic() + seconds, row(dump, "dump bits"), Stage(stage)
    width = whole_number("the word width", word_width, 1, MAX_WIDTH)
    block = None if payload is None else row(payload, "payload bits")
    known |= {key: str(known[key]) for key in known.keys() & {"codes", "n_data"}}
    lengths = range(max(len(bits) - width + 1, 0), len(bits) + 1)
    space = candidates(
        FormatSettings(**known), xrvs, lengths, None if block is None else len(block)
    )
    if not stage.follows_encoder(space.links[0]):
        raise HarqError(f"a search needs bits after rate matching, and not the stage {stage}")
    if evidence(Dump(bits, "bit"), bits) < EVIDENCE:
        raise HarqError("the dump is too short or too regular to tell formats apart")

    search, not_tried = _Search(space, bits, stage), list(space.left_out())
    if block is not None:
        exact = [each for each in search.matches(block) if not each.wrong]
        return Matches(exact, block, not_tried)
    queue = search.queue()
    for done, (fmt, version) in enumerate(queue):
        if time.monotonic() > deadline:
            left = f"{len(queue) - done} formats and versions that send few systematic bits"
            return Matches([], None, [*not_tried, f"{left}; narrow the search to reach them"])
        if (block := search.decoded(fmt, version)) is not None:
            found = search.matches(block)
            exact = [each for each in found if not each.wrong]
            return Matches(exact or [min(found, key=lambda each: each.wrong)], block, not_tried)
    return Matches([], None, [*not_tried, "blocks that the dump's bits alone leave open"])


class _Search:
    def __init__(self, space: Candidates, bits: Bits, stage: Stage) -> None:
        self._space, self._bits, self._stage = space, bits, stage
        self._collected = {
            (link.modulation, link.n_data, version): self._undone(link, version)
            for link in space.links
            for version in space.versions(link)
        }

    def queue(self) -> list[tuple[Format, Version]]:
        """What the screening leaves, the cheap and the likely first."""
        ranked, presets = {}, set(PRESETS.values())
        for link in self._space.links:
            formats = list(self._space.formats(link))
            for version in self._space.versions(link) if formats else ():
                left = screened(formats, version, self._collected_of(link, version))
                for fmt, excess in left.items():
                    key: object = fmt, version
                    if is_plain(fmt, version):
                        key = link, fmt.tb_size, version.constellation
                    is_dear = excess <= 0 and fmt not in presets
                    rank = is_dear, is_dear and fmt.n_ir is not None, -excess
                    ranked[key] = rank, (fmt, version)
        return [each for _, each in sorted(ranked.values(), key=lambda each: each[0])]

    def decoded(self, fmt: Format, version: Version) -> Bits | None:
        """The payload, if its CRC holds."""
        step = RateMatching.of(fmt, version)
        coded = step.undo(np.empty(fmt.n_tti, np.uint8), self._collected_of(fmt, version))
        blocks = []
        for shown in coded.reshape(fmt.code_blocks, -1, 3)[:, : fmt.code_block_size]:
            block = shown[:, 0]
            if (block == UNKNOWN).any():
                if (found := solved(shown != UNKNOWN, shown & 1)) is None or found[1]:
                    return None
                block = found[0]
            blocks.append(block)
        bits = stages.desegment(np.array(blocks), fmt)
        bits = scramble_block(bits, fmt.channel)
        return bits[:-CRC_BITS] if stages.check_crc(bits) else None

    def matches(self, payload: Bits) -> list[Match]:
        """Every format and version of this payload. Any N_IR is fitted, if no usual one serves."""
        blocks = [replace(link, tb_size=len(payload)) for link in self._space.links]
        coded = encode(payload, blocks[0], 0, Stage.CODED)
        tried = [(fmt, version) for fmt in blocks for version in self._space.versions(fmt)]
        found = [self._match(coded, f, v) for fmt, v in tried for f in self._space.buffers(fmt)]
        if all(each.wrong for each in found) and not self._space.n_ir:
            found += self._fitted(coded, tried)
        return found

    def _fitted(self, coded: Bits, tried: list[tuple[Format, Version]]) -> Iterator[Match]:
        for fmt, version in (each for each in tried if not each[0].channel.is_uplink):
            step = RateMatching.of(fmt, version)
            for n_ir in step.fitting_n_ir(coded, self._collected_of(fmt, version))[:1]:
                yield self._match(coded, replace(fmt, n_ir=int(n_ir)), version)

    def _match(self, coded: Bits, fmt: Format, version: Version) -> Match:
        due = taps(coded, fmt, version, Stage.CODED)[self._stage]
        return Match(fmt, version, int((due != self._bits[: fmt.n_data]).sum()))

    def _collected_of(self, fmt: Format, version: Version) -> Bits:
        return self._collected[fmt.modulation, fmt.n_data, version]

    def _undone(self, link: Format, version: Version) -> Bits:
        bits = self._bits[: link.n_data]
        later = list(taps(bits, link, version, Stage.COLLECTED))
        taken = later[: later.index(self._stage) + 1] if self._stage in later else []
        for step in reversed(chain_of(link, version, taken)):
            bits = step.undo(bits, bits)
        return bits

"""The usual mistakes of a transmitter, and the bits that each gives."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from harq_golden import Channel, Format, Stage, Version, stages
from harq_golden.arrays import Bits, Indices
from harq_golden.formats.format import CRC_BITS
from harq_golden.mapping.collection import collected_positions
from harq_golden.mapping.rate_matching import sent_positions
from harq_golden.transmitter import encode_block, send_coded

from .other_versions import far, near, wrong_version
from .reordering import mirrored, reorderings
from .search import EVIDENCE, Guess, Mistake

SKIPPED = {
    part: Mistake(f"skipped-{part.replace(' ', '-')}", f"the {part} is skipped")
    for part in ("scrambler", "turbo interleaver", "interleaver", "rearrangement")
}
SWAPPED_PARITY = {
    place: Mistake("swapped-parity", f"parity 1 and parity 2 are swapped {place}")
    for place in ("in the coded bits", "in bit collection")
}


def garblings(fmt: Format, stage: Stage, word_width: int, bits: Bits) -> Iterator[Guess]:
    yield Mistake("inverted", "every bit is inverted"), bits ^ 1
    if fmt.modulation.pairs and follows_collection(stage, fmt):
        yield Mistake("swapped-iq", "I and Q are swapped"), mirrored(bits, 2)
    yield from reorderings(bits, "dump", word_width)


def guesses(
    payload: Bits, padding: Bits, fmt: Format, version: Version, stage: Stage
) -> Iterator[Guess]:
    right = encode_block(payload, fmt)
    right |= send_coded(right[Stage.CODED], fmt, version)
    if follows_collection(stage, fmt):
        yield from _other_versions(right[Stage.CODED], fmt, version, stage)
    steps = _steps(fmt, version)
    passed = list(steps)[: list(steps).index(stage) + 1]
    for mistake, start, bits in _wrong_stages(right, padding, fmt, version):
        if start in passed:
            for later in passed[passed.index(start) + 1 :]:
                bits = steps[later](bits)
            yield mistake, bits
    # Where the channel lacks a stage, an earlier one names the same bits.
    lacking = {Channel.EDCH: Stage.SCRAMBLED, Channel.GENERIC: Stage.INTERLEAVED}.get(fmt.channel)
    for other in Stage:
        if other is not lacking:
            text = f"the dump is of the stage {other}"
            yield Mistake("stage", text, {"stage": other.value}), right[other]


def follows_collection(stage: Stage, fmt: Format) -> bool:
    if stage is Stage.SCRAMBLED:
        return fmt.channel is Channel.TDD
    return stage not in (Stage.CRC, Stage.CODED)


def parity_swaps(fmt: Format) -> list[Indices]:
    """Orders of the coded bits with z and z′ exchanged, with and without the tails."""
    straight = np.arange(fmt.n_tti).reshape(fmt.code_blocks, -1, 3)
    swapped = straight[..., [0, 2, 1]]
    k = fmt.code_block_size
    return [swapped.ravel(), np.concatenate([swapped[:, :k], straight[:, k:]], axis=1).ravel()]


def parity_2_last(fmt: Format, version: Version) -> Indices:
    """The buffer position of each collected bit, if the parity streams take each other's turns."""
    systematic, first, second = sent_positions(fmt, version)
    both = len(first)  # Parity 2 may have one bit more.
    swapped = [systematic, second[:both], np.concatenate([first, second[both:]])]
    return stages.collect(swapped, fmt, version)


def _steps(fmt: Format, version: Version) -> dict[Stage, Callable[[Bits], Bits]]:
    """What makes each stage from the one before, in the order of the chain."""
    positions = collected_positions(fmt, version)
    steps: dict[Stage, Callable[[Bits], Bits]] = {
        Stage.CRC: stages.attach_crc,
        Stage.SCRAMBLED: np.asarray if fmt.channel is Channel.EDCH else stages.scramble,
        Stage.CODED: lambda bits: stages.turbo_encode(stages.segment(bits, fmt)).ravel(),
        Stage.COLLECTED: lambda bits: stages.first_rate_match(bits, fmt)[positions],
    }
    if fmt.channel is Channel.TDD:
        steps[Stage.SCRAMBLED] = steps.pop(Stage.SCRAMBLED)  # It follows bit collection.
    steps[Stage.INTERLEAVED] = lambda bits: stages.interleave(bits, fmt)
    steps[Stage.CHANNEL] = lambda bits: stages.rearrange(bits, fmt, version)
    return steps


def _other_versions(coded: Bits, fmt: Format, right: Version, stage: Stage) -> Iterator[Guess]:
    nearest, seen = near(right, fmt.modulation), set()
    for version in dict.fromkeys([*nearest, *far(right, fmt.modulation)]):
        bits = send_coded(coded, fmt, version)[stage]
        # Many far versions only spell a near one in another way.
        if version in nearest or bits.tobytes() not in seen:
            yield wrong_version(version, right, fmt.modulation, "the design"), bits
        seen.add(bits.tobytes())


def _wrong_stages(
    right: dict[Stage, Bits], padding: Bits, fmt: Format, version: Version
) -> Iterator[tuple[Mistake, Stage, Bits]]:
    """Each mistake, with the first stage that it changes and the bits of that stage."""
    payload, crc = np.split(right[Stage.CRC], [-CRC_BITS])
    if fmt.tb_size >= EVIDENCE:  # Any few bits are some reordering of the payload.
        # Read in the wrong order, a file's last bits lie in what seems to be its padding.
        for mistake, wrong in reorderings(np.concatenate([payload, padding]), "payload"):
            yield mistake, Stage.CRC, stages.attach_crc(wrong[: fmt.tb_size])
    text = "the CRC bits are reversed: the lowest power must come first"
    yield Mistake("reversed-crc", text), Stage.CRC, np.concatenate([payload, crc[::-1]])
    if not fmt.channel.is_uplink:
        yield SKIPPED["scrambler"], Stage.SCRAMBLED, right[Stage.CRC]

    coded, collected = right[Stage.CODED], right[Stage.COLLECTED]
    for order in parity_swaps(fmt):
        yield SWAPPED_PARITY["in the coded bits"], Stage.CODED, coded[order]
    # Without its interleaver, the second encoder repeats the first.
    twice = coded.reshape(fmt.code_blocks, -1).copy()
    twice[:, 2:-12:3], twice[:, -6:] = twice[:, 1:-12:3], twice[:, -12:-6]
    yield SKIPPED["turbo interleaver"], Stage.CODED, twice.ravel()

    text = "the first rate matching is skipped, as if N_IR held every coded bit"
    unlimited = send_coded(coded, replace(fmt, n_ir=None), version)[Stage.COLLECTED]
    yield Mistake("skipped-first-stage", text), Stage.COLLECTED, unlimited
    swapped = stages.first_rate_match(coded, fmt)[parity_2_last(fmt, version)]
    yield SWAPPED_PARITY["in bit collection"], Stage.COLLECTED, swapped
    is_tdd = fmt.channel is Channel.TDD
    if is_tdd:
        yield SKIPPED["scrambler"], Stage.SCRAMBLED, collected
    yield SKIPPED["interleaver"], Stage.INTERLEAVED, right[Stage.SCRAMBLED] if is_tdd else collected
    yield SKIPPED["rearrangement"], Stage.CHANNEL, right[Stage.INTERLEAVED]

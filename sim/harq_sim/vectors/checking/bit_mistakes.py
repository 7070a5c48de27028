"""The usual mistakes of a transmitter, and the bits that each gives."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from harq_golden import Channel, Format, Stage, Version, stages
from harq_golden.arrays import Bits, Indices
from harq_golden.formats.format import CRC_BITS
from harq_golden.mapping.rate_matching import sent_positions
from harq_golden.transmitter import encode_block, send_coded

from .other_versions import far, near, wrong_version
from .reordering import reorderings
from .search import EVIDENCE, Garbling, Guess, Mistake

Stages = dict[Stage, Bits]

SKIPPED = {
    part: Mistake(f"skipped-{part.replace(' ', '-')}", f"the {part} is skipped")
    for part in ("scrambler", "turbo interleaver", "interleaver", "rearrangement")
}
SWAPPED_PARITY = {
    place: Mistake("swapped-parity", f"parity 1 and parity 2 are swapped {place}")
    for place in ("in the coded bits", "in bit collection")
}


def garblings(fmt: Format, stage: Stage, word_width: int) -> list[Garbling]:
    found: list[Garbling] = [(Mistake("inverted", "every bit is inverted"), lambda bits: bits ^ 1)]
    if fmt.modulation.pairs and follows_collection(stage, fmt):
        found += [(Mistake("swapped-iq", "I and Q are swapped"), _swapped_pairs)]
    return [*found, *reorderings("dump", word_width)]


def guesses(
    payload: Bits, padding: Bits, fmt: Format, version: Version, stage: Stage
) -> Iterator[Guess]:
    block = encode_block(payload, fmt)
    right = _sent(block, fmt, version)
    yield from _other_versions(block, fmt, version, stage)
    for mistake, wrong in _wrong_blocks(block, padding, fmt):
        yield mistake, _sent(wrong, fmt, version)[stage]
    for mistake, changed in _wrong_mappings(right, fmt, version):
        yield mistake, (right | changed)[stage]
    for other in Stage:
        if not _passes_on(other, fmt):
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


def _passes_on(stage: Stage, fmt: Format) -> bool:
    """Whether the channel lacks this stage, so that an earlier one names the same bits."""
    return (stage, fmt.channel) in (
        (Stage.SCRAMBLED, Channel.EDCH),
        (Stage.INTERLEAVED, Channel.GENERIC),
    )


def _sent(block: Stages, fmt: Format, version: Version) -> Stages:
    return block | send_coded(block[Stage.CODED], fmt, version)


def _other_versions(block: Stages, fmt: Format, right: Version, stage: Stage) -> Iterator[Guess]:
    if not follows_collection(stage, fmt):
        return
    nearest, seen = near(right, fmt.modulation), set()
    for version in dict.fromkeys([*nearest, *far(right, fmt.modulation)]):
        bits = _sent(block, fmt, version)[stage]
        # Many far versions only spell a near one in another way.
        if version in nearest or bits.tobytes() not in seen:
            yield wrong_version(version, right, fmt.modulation, "the design"), bits
        seen.add(bits.tobytes())


def _wrong_blocks(right: Stages, padding: Bits, fmt: Format) -> Iterator[tuple[Mistake, Stages]]:
    """Mistakes up to the turbo encoder."""
    payload, crc = np.split(right[Stage.CRC], [-CRC_BITS])
    encoded: dict[bytes, Stages] = {}
    # Any few bits are some reordering of the payload.
    for mistake, reorder in reorderings("payload") if fmt.tb_size >= EVIDENCE else ():
        # Read in the wrong order, a file's last bits lie in what seems to be its padding.
        wrong = reorder(np.concatenate([payload, padding]))[: fmt.tb_size]
        if (key := wrong.tobytes()) not in encoded:
            encoded[key] = encode_block(wrong, fmt)
        yield mistake, encoded[key]

    block = np.concatenate([payload, crc[::-1]])
    scrambled = block if fmt.channel.is_uplink else stages.scramble(block)
    text = "the CRC bits are reversed: the lowest power must come first"
    yield Mistake("reversed-crc", text), _coded(block, scrambled, fmt)
    if not fmt.channel.is_uplink:
        yield SKIPPED["scrambler"], _coded(right[Stage.CRC], right[Stage.CRC], fmt)

    coded = right[Stage.CODED]
    for order in parity_swaps(fmt):
        yield SWAPPED_PARITY["in the coded bits"], right | {Stage.CODED: coded[order]}
    # Without its interleaver, the second encoder repeats the first.
    twice = coded.reshape(fmt.code_blocks, -1).copy()
    twice[:, 2:-12:3], twice[:, -6:] = twice[:, 1:-12:3], twice[:, -12:-6]
    yield SKIPPED["turbo interleaver"], right | {Stage.CODED: twice.ravel()}


def _coded(block: Bits, scrambled: Bits, fmt: Format) -> Stages:
    coded = stages.turbo_encode(stages.segment(scrambled, fmt)).ravel()
    return {Stage.CRC: block, Stage.SCRAMBLED: scrambled, Stage.CODED: coded}


def _wrong_mappings(
    right: Stages, fmt: Format, version: Version
) -> Iterator[tuple[Mistake, Stages]]:
    """Mistakes after the turbo encoder, each with the stages that it changes."""
    is_tdd = fmt.channel is Channel.TDD

    def from_interleaved(bits: Bits) -> Stages:
        return {Stage.INTERLEAVED: bits, Stage.CHANNEL: stages.rearrange(bits, fmt, version)}

    def from_scrambled(bits: Bits) -> Stages:
        own = {Stage.SCRAMBLED: bits} if is_tdd else {}
        return own | from_interleaved(stages.interleave(bits, fmt))

    coded, collected = right[Stage.CODED], right[Stage.COLLECTED]
    text = "the first rate matching is skipped, as if N_IR held every coded bit"
    yield Mistake("skipped-first-stage", text), send_coded(coded, replace(fmt, n_ir=None), version)
    swapped = stages.first_rate_match(coded, fmt)[parity_2_last(fmt, version)]
    later = from_scrambled(stages.scramble(swapped) if is_tdd else swapped)
    yield SWAPPED_PARITY["in bit collection"], {Stage.COLLECTED: swapped} | later
    if is_tdd:
        yield SKIPPED["scrambler"], from_scrambled(collected)
    yield SKIPPED["interleaver"], from_interleaved(right[Stage.SCRAMBLED] if is_tdd else collected)
    yield SKIPPED["rearrangement"], {Stage.CHANNEL: right[Stage.INTERLEAVED]}


def _swapped_pairs(bits: Bits) -> Bits:
    pairs, rest = np.split(bits, [len(bits) - len(bits) % 2])
    return np.concatenate([pairs.reshape(-1, 2)[:, ::-1].ravel(), rest])

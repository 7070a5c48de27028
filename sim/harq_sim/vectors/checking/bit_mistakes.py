"""The mistakes of a transmitter that no one step makes, and the bits that each gives."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from harq_golden import Channel, Format, HarqError, Stage, Version, stages
from harq_golden.arrays import Bits
from harq_golden.mapping.collection import collected_positions

from .other_versions import far, near, wrong_version
from .reordering import mirrored, reorderings
from .search import Guess, Mistake


def garblings(fmt: Format, stage: Stage, word_width: int, bits: Bits) -> Iterator[Guess]:
    yield Mistake("inverted", "every bit is inverted"), bits ^ 1
    if fmt.modulation.pairs and stage.follows_encoder(fmt):
        yield Mistake("swapped-iq", "I and Q are swapped"), mirrored(bits, 2)
    yield from reorderings(bits, "dump", word_width)


def taps(given: Bits, fmt: Format, version: Version, start: Stage | None) -> dict[Stage, Bits]:
    """The model's bits at each stage after `start`, in the order of the chain."""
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
    later = list(steps)[0 if start is None else list(steps).index(start) + 1 :]
    return {stage: (given := steps[stage](given)) for stage in later}


def guesses(
    given: Bits, fmt: Format, version: Version, start: Stage | None, stage: Stage, length: int
) -> Iterator[Guess]:
    """`length` is that of the dump."""
    right = taps(given, fmt, version, start)
    if stage.follows_encoder(fmt):
        if Stage.CODED in right:
            given, start = right[Stage.CODED], Stage.CODED
        yield from _other_versions(given, fmt, version, start, stage)
        if start is Stage.CODED:
            yield from _other_links(given, fmt, version, stage, length)
    # Where the channel lacks a stage, an earlier one names the same bits.
    lacking = {Channel.EDCH: Stage.SCRAMBLED, Channel.GENERIC: Stage.INTERLEAVED}.get(fmt.channel)
    for other in (each for each in right if each is not lacking):
        text = f"the dump is of the stage {other}"
        yield Mistake("stage", text, {"stage": other.value}), right[other]


def _other_versions(
    given: Bits, fmt: Format, right: Version, start: Stage | None, stage: Stage
) -> Iterator[Guess]:
    nearest, seen = near(right, fmt.modulation), set()
    for version in dict.fromkeys([*nearest, *far(right, fmt.modulation)]):
        bits = taps(given, fmt, version, start)[stage]
        # Many far versions only spell a near one in another way.
        if version in nearest or bits.tobytes() not in seen:
            yield wrong_version(version, right, fmt.modulation, "the design"), bits
        seen.add(bits.tobytes())


def _other_links(
    coded: Bits, fmt: Format, version: Version, stage: Stage, length: int
) -> Iterator[Guess]:
    """The same Xrv, on as many bits as the dump has."""
    xrv = version.xrv(fmt.modulation)
    for modulation in fmt.channel.modulations:
        with suppress(HarqError):
            other = replace(fmt, modulation=modulation, n_data=length)
            used = version if xrv is None else Version.from_xrv(xrv, modulation)
            text = f"the design sends N_data = {length} bits of {modulation}, and the format has"
            details = {"parameter": "length", "found": length, "expected": fmt.n_data}
            mistake = Mistake("link", f"{text} {fmt.n_data} of {fmt.modulation}", details, 2)
            yield mistake, taps(coded, other, used, Stage.CODED)[stage]

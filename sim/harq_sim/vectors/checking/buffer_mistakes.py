"""The usual mistakes of a soft combiner, and the stored values that each gives."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from harq_golden import Channel, Format, Version, stages
from harq_golden.arrays import Indices, Soft
from harq_golden.mapping.rate_matching import sent_positions

from .combining import SoftInput, added
from .other_versions import signalled, version_name, wrong_version
from .search import Guess, Mistake

MOST_TRIED_APART = 16
"""To try each transmission apart costs the square of their number."""
_LEAST_CLIPPED = 8
SKIPPED = {
    part: Mistake(f"skipped-{part.replace(' ', '-')}", f"the {part} is skipped")
    for part in ("scrambler", "interleaver", "rearrangement")
}
SWAPPED_PARITY = {
    place: Mistake("swapped-parity", f"parity 1 and parity 2 are swapped {place}")
    for place in ("in the coded bits", "in bit collection")
}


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


def guesses(sent: Sequence[SoftInput], limit: int | None, dump: Soft) -> Iterator[Guess]:
    layers = [each.layers() for each in sent]
    limits = None if limit is None else (-limit, limit)
    if limit is not None:
        yield from _arithmetic(layers, limit)
    yield from _clipping(layers, limit, dump)
    yield from _overwriting(sent, layers, limits)
    for mistake, wrong in _wrong_inputs(sent, layers):
        yield mistake, added(wrong, limits)


def _arithmetic(layers: list[Soft], limit: int) -> Iterator[Guess]:
    plain, span = added(layers, None), 2 * (limit + 1)
    yield Mistake("no-saturation", f"sums do not saturate at {limit}"), plain
    wrapped = (plain + limit + 1) % span - limit - 1
    yield Mistake("wrap-around", f"sums wrap around, and must saturate at {limit}"), wrapped
    text = f"sums saturate at {-limit - 1}, the most negative code, and not at {-limit}"
    yield Mistake("most-negative", text), added(layers, (-limit - 1, limit))
    late = Mistake("late-saturation", "sums saturate late, and not after every addition")
    yield late, plain.clip(-limit, limit)
    yield late, added([each.sum(axis=0, keepdims=True) for each in layers], (-limit, limit))


def _clipping(layers: list[Soft], limit: int | None, dump: Soft) -> Iterator[Guess]:
    # The dump tells the limit, so it must show it often.
    peak = abs(dump).max(initial=0).item()
    is_new = limit is None or peak not in (limit, limit + 1)
    if is_new and (abs(dump) == peak).sum() >= _LEAST_CLIPPED:
        stored = added(layers, (-peak, peak))
        if not np.array_equal(stored, added(layers, None)):
            yield Mistake("limit", f"sums saturate at {peak:.10g}", {"limit": peak}), stored


def _overwriting(
    sent: Sequence[SoftInput], layers: list[Soft], limits: tuple[int, int] | None
) -> Iterator[Guess]:
    by_transmission, by_value = np.zeros((2, sent[0].fmt.n_buffer), layers[0].dtype)
    for each, own in zip(sent, layers, strict=True):
        touched, copies = np.unique(each.positions(), return_counts=True)
        by_transmission[touched] = added([own], limits)[touched]
        by_value[touched] = own[copies - 1, touched]
    overwritten = Mistake("overwritten", "new values overwrite the stored ones, and must add")
    for stored in by_transmission, by_value:
        yield overwritten, stored
        if limits:
            yield overwritten, stored.clip(*limits)


def _wrong_inputs(
    sent: Sequence[SoftInput], layers: list[Soft]
) -> Iterator[tuple[Mistake, list[Soft]]]:
    """Mistakes after which the right arithmetic adds up other layers."""
    if len(sent) > 1:
        text = "the buffer holds only the last transmission, as if each one flushed it"
        yield Mistake("last-only", text), layers[-1:]
    for held in range(1, min(len(sent), MOST_TRIED_APART)):
        text = f"the buffer holds nothing after transmission {held}"
        yield Mistake("early-dump", text, {"transmission": held}), layers[:held]
    yield from _other_versions(sent, layers)

    swapped = [each.layers(parity_2_last(each.fmt, each.version)) for each in sent]
    yield SWAPPED_PARITY["in bit collection"], swapped
    plain = [each._replace(version=replace(each.version, constellation=())) for each in sent]
    yield SKIPPED["rearrangement"], [each.layers() for each in plain]
    is_tdd = sent[0].fmt.channel is Channel.TDD
    descramble = stages.descramble_soft if is_tdd else np.asarray
    straight = [each.layers(values=descramble(stages.undo_rearrangement(*each))) for each in sent]
    yield SKIPPED["interleaver"], straight
    if is_tdd:
        scrambled = [each.layers(values=descramble(each.collected())) for each in sent]
        yield SKIPPED["scrambler"], scrambled


def _other_versions(
    sent: Sequence[SoftInput], layers: list[Soft]
) -> Iterator[tuple[Mistake, list[Soft]]]:
    for index, (soft, fmt, right) in enumerate(sent if len(sent) <= MOST_TRIED_APART else ()):
        for version in signalled(fmt.modulation):
            if version != right:
                wrong = layers.copy()
                wrong[index] = SoftInput(soft, fmt, version).layers()
                who = f"transmission {index + 1}"
                name, text, fields, _ = wrong_version(version, right, fmt.modulation, who)
                yield Mistake(name, text, {**fields, "transmission": index + 1}), wrong

    modulation = sent[0].fmt.modulation
    if all(each.fmt.modulation is modulation for each in sent):
        for xrv, version in enumerate(signalled(modulation)):
            if sum(each.version != version for each in sent) > 1:
                text = f"every transmission uses {version_name(version, modulation)}"
                wrong = [each._replace(version=version).layers() for each in sent]
                yield Mistake("version", text, {"xrv": xrv, "transmission": None}), wrong

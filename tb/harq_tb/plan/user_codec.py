"""The cases for a user's design that has a turbo codec, beside those that any design gets."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
from numpy.random import Generator

from harq_golden import Format, HarqError
from harq_golden.formats.presets import STANDARD_PRESETS

from ..case import STALLS, BulkCase
from ..coverage import BLOCK_SIZES, Bin
from ..coverage import modem as events
from ..kinds import Kind
from ..stimulus import modem, verdicts
from ..stimulus.carrying import at_rate, carrying, code_rate
from ..stimulus.draws import on_any_version
from ..user_design import NAME, UserDesign

EASY_RATE = 0.45
"""Up to here, every version decodes after a first transmission that has just failed."""

_SURE_RATE = 0.8
"""Up to here, a first transmission can always be made to pass."""
_SMALL_BLOCK = 40


def sending_cases(design: UserDesign) -> Iterator[BulkCase]:
    """For an encoder, and for a modem transmitter."""
    for name, formats in _sizes(design).items():
        commands = partial(on_any_version, design, formats)
        yield BulkCase(name, design, commands, bins=_size_bins(formats), long=True)
    if design.keeps_blocks:
        # With fewer than two processes, most of what can happen to a kept block cannot.
        labels = events.KEPT if design.supports.faults else events.KEPT[:1]
        bins = _bins("kept blocks", *labels * (design.parameters.processes > 1))
        stalls = STALLS / 4 * design.supports.stalls
        commands = partial(modem.kept_blocks, design, largest=_kept_size(design))
        yield BulkCase(f"{NAME}.kept", design, commands, stalls=stalls, bins=bins)
        commands = partial(modem.kept_blocks, design, largest=design.parameters.max_tb_size)
        yield BulkCase(f"{NAME}.kept.largest", design, commands, long=True)


def decoding_cases(design: UserDesign, kinds: Mapping[Kind, list[Format]]) -> Iterator[BulkCase]:
    """For a decoder, and for a modem receiver. Their blocks are decisive already."""
    easy = _easy_formats(design)
    commands = partial(verdicts.wrong_crcs, design, easy)
    yield BulkCase(f"{NAME}.crc", design, commands, bins=_bins("verdicts", *events.REFUSALS))
    if design.has_buffer:
        for link in dict.fromkeys(kind[:2] for kind in kinds):
            own = {kind: formats for kind, formats in kinds.items() if kind[:2] == link}
            commands = partial(verdicts.versions, design, own)
            yield BulkCase(f"{NAME}.versions.{'.'.join(link)}", design, commands)
        commands, bins = partial(verdicts.combining, design, easy[0]), events.DELIVERIES
        yield BulkCase(f"{NAME}.processes", design, commands, bins=_bins("deliveries", *bins))
    for name, formats in _sizes(design).items():
        sure = [each for each in formats if code_rate(each) <= _SURE_RATE or not design.has_buffer]
        commands = partial(verdicts.passing, design, formats)
        yield BulkCase(name, design, commands, bins=_size_bins(sure), long=True)


def arithmetic_cases(design: UserDesign) -> Iterator[BulkCase]:
    """For a decoder that must equal ours: blocks on which any other would differ."""
    yield BulkCase(f"{NAME}.verdicts", design, partial(modem.verdicts, design))
    for stimulus in (modem.convergence, modem.window_ends, modem.extremes):
        yield BulkCase(f"{NAME}.{stimulus.__name__}", design, partial(stimulus, design), long=True)


def _sizes(design: UserDesign) -> dict[str, list[Format]]:
    """Drawn from a seed of their own, so that every run has the same bins."""
    rng, largest = np.random.default_rng(0), design.parameters.max_tb_size
    groups = {
        "small": (*modem.SMALL_SIZES, *(size for size in modem.BIT_SIZES if size < 5000)),
        "shapes": modem.shape_sizes(rng),
        "large": (*modem.many_block_sizes(largest), *(n for n in modem.BIT_SIZES if n > 5000)),
    }
    found = {
        name: [fmt for size in dict.fromkeys(sizes) if (fmt := _on_any_link(design, rng, size))]
        for name, sizes in groups.items()
    }
    if design.has_buffer:
        found["presets"] = [fmt for fmt in STANDARD_PRESETS.values() if design.holds(fmt)]
    return {f"{NAME}.blocks.{name}": formats for name, formats in found.items() if formats}


def _on_any_link(design: UserDesign, rng: Generator, tb_size: int) -> Format | None:
    links = design.space.links
    found = (carrying(design, links[n], tb_size, 0.5) for n in rng.permutation(len(links)))
    return min(filter(None, found), key=lambda fmt: max(code_rate(fmt), 0.5), default=None)


def _easy_formats(design: UserDesign) -> list[Format]:
    """A small one of a low rate on each channel."""
    found = {}
    for link in reversed(design.space.links):
        small = carrying(design, link, _SMALL_BLOCK, EASY_RATE)
        fmt = small or at_rate(design, link, EASY_RATE, 200)
        if fmt and (code_rate(fmt) <= _SURE_RATE or not design.has_buffer):
            found[fmt.channel] = fmt
    if not found:
        raise HarqError("no format that can be decoded is within what the design supports")
    return list(found.values())


def _kept_size(design: UserDesign) -> int:
    """Small, but such that the next few sizes below it are supported too."""
    rng, largest = np.random.default_rng(0), design.parameters.max_tb_size
    sizes = (min(size, largest) for size in (200, 400, 800, 1600))
    return next((size for size in sizes if _on_any_link(design, rng, size - 9)), largest)


def _size_bins(formats: list[Format]) -> tuple[Bin, ...]:
    return _bins(BLOCK_SIZES, *dict.fromkeys(map(events.block_label, formats)))


def _bins(group: str, *labels: str) -> tuple[Bin, ...]:
    return tuple(Bin(group, NAME, label) for label in labels)

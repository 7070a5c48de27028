"""The ways in which bits get out of order when they are packed into words."""

from collections.abc import Iterator

import numpy as np

from harq_golden.arrays import Soft

from .search import Guess, Mistake

WIDTHS = (8, 16, 32, 64)


def reorderings(bits: Soft, whose: str, word_width: int = 1) -> Iterator[Guess]:
    prefix = "" if whose == "dump" else f"{whose}-"
    for width in sorted({*WIDTHS, word_width} - {1}):
        word = "byte" if width == 8 else f"{width}-bit word"
        kinds = [("reversed-bits", f"the bits of each {word} of the {whose} are reversed", 1)]
        if width > 8 and width % 8 == 0:
            kinds += [("swapped-bytes", f"the bytes of each {word} of the {whose} are swapped", 8)]
        for name, text, group in kinds:
            for wrong in _with_each_ending(bits, width, group):
                yield Mistake(prefix + name, text, {"width": width}), wrong


def mirrored(bits: Soft, width: int, group: int = 1) -> Soft:
    """Each whole word with its groups of bits in reverse order."""
    whole, rest = np.split(bits, [len(bits) - len(bits) % width])
    return np.concatenate([whole.reshape(-1, width // group, group)[:, ::-1].ravel(), rest])


def _with_each_ending(bits: Soft, width: int, group: int) -> Iterator[Soft]:
    """A last word that is not full is padded, padded and cut again, mirrored short, or left."""
    whole_words = mirrored(bits, width, group)
    if short := len(bits) % width:
        padded = mirrored(np.pad(bits, (0, width - short)), width, group)
        yield from (padded, padded[: len(bits)])
        if short % group == 0:
            yield np.concatenate([whole_words[:-short], mirrored(bits[-short:], short, group)])
    yield whole_words

"""The ways in which bits get out of order when they are packed into words."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from harq_golden.arrays import Bits

from .search import Mistake

WIDTHS = (8, 16, 32, 64)


def reorderings(
    whose: str, word_width: int = 1
) -> Iterator[tuple[Mistake, Callable[[Bits], Bits]]]:
    """Each mistake, once for each way to treat a last word that is not full."""
    prefix = "" if whose == "dump" else f"{whose}-"
    for width in sorted({*WIDTHS, word_width} - {1}):
        word = "byte" if width == 8 else f"{width}-bit word"
        kinds = [("reversed-bits", f"the bits of each {word} of the {whose} are reversed", 1)]
        if width > 8 and width % 8 == 0:
            kinds += [("swapped-bytes", f"the bytes of each {word} of the {whose} are swapped", 8)]
        for name, text, group in kinds:
            for way in _padded, _padded_and_cut, _short_word_too, _whole_words_only:
                yield Mistake(prefix + name, text, {"width": width}), partial(way, width, group)


def _padded(width: int, group: int, bits: Bits) -> Bits:
    words = np.concatenate([bits, np.zeros(-len(bits) % width, np.uint8)])
    return words.reshape(-1, width // group, group)[:, ::-1].ravel()


def _padded_and_cut(width: int, group: int, bits: Bits) -> Bits:
    return _padded(width, group, bits)[: len(bits)]


def _short_word_too(width: int, group: int, bits: Bits) -> Bits:
    whole, rest = np.split(bits, [len(bits) - len(bits) % width])
    short = rest.reshape(-1, group)[::-1].ravel() if len(rest) % group == 0 else rest
    return np.concatenate([_padded(width, group, whole), short])


def _whole_words_only(width: int, group: int, bits: Bits) -> Bits:
    whole, rest = np.split(bits, [len(bits) - len(bits) % width])
    return np.concatenate([_padded(width, group, whole), rest])

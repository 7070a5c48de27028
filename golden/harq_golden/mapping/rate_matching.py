"""The two rate-matching stages, TS 25.212 §4.5.4.2 and §4.5.4.3.

The soft buffer lies between them. It holds the systematic stream, then parity 1, then parity 2.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Indices, Soft, as_vectors, read_only
from ..formats.format import Format
from ..formats.version import Version, as_version

STREAM_NAMES = ("systematic", "parity 1", "parity 2")
_A = (1, 2, 1)


@dataclass(frozen=True)
class Pattern:
    """The pattern of §4.2.7.5 for one stream, of whose `length` bits `sent` leave."""

    length: int
    sent: int
    e_ini: int
    e_plus: int
    e_minus: int

    def indices(self) -> Indices:
        """The input index of each output bit."""
        inputs = np.arange(self.length + 1)
        # How often e has fallen to 0 or below after each number of inputs.
        events = (inputs * self.e_minus - self.e_ini) // self.e_plus + 1
        copies = 1 + np.diff(events) * (1 if self.sent > self.length else -1)
        return np.repeat(inputs[:-1], copies)


def first_stage_patterns(fmt: Format) -> tuple[Pattern, ...]:
    x = fmt.n_sys
    return tuple(
        Pattern(x, kept, e_ini=x, e_plus=a * x, e_minus=a * (x - kept))
        for a, kept in zip(_A, fmt.stream_lengths, strict=True)
    )


def second_stage_patterns(fmt: Format, version: Version) -> tuple[Pattern, ...]:
    patterns = []
    for a, x, sent in zip(_A, fmt.stream_lengths, _sent_lengths(fmt, version), strict=True):
        e_plus = a * x
        if fmt.repeats:
            shift = (version.s + 2 * version.r) * e_plus // (2 * version.r_max)
        else:
            shift = version.r * e_plus // version.r_max
        patterns.append(Pattern(x, sent, (x - shift - 1) % e_plus + 1, e_plus, a * abs(x - sent)))
    return tuple(patterns)


def _sent_lengths(fmt: Format, version: Version) -> tuple[int, int, int]:
    n_sys, n_p1, n_p2 = fmt.stream_lengths
    if fmt.repeats:
        systematic = n_sys * fmt.n_data // (n_sys + 2 * n_p1)
    elif version.s:
        systematic = min(n_sys, fmt.n_data)
    else:
        systematic = max(fmt.n_data - n_p1 - n_p2, 0)
    parity = fmt.n_data - systematic
    return systematic, parity // 2, parity - parity // 2


@lru_cache(maxsize=64)
def coded_indices(fmt: Format) -> Indices:
    """The coded bit that each soft-buffer position holds."""
    patterns = enumerate(first_stage_patterns(fmt))
    return read_only(np.concatenate([3 * each.indices() + stream for stream, each in patterns]))


def sent_positions(fmt: Format, version: Version) -> list[Indices]:
    """For each stream, the soft-buffer position of every bit that it sends."""
    starts = np.cumsum((0, *fmt.stream_lengths[:2]))
    patterns = second_stage_patterns(fmt, version)
    return [start + each.indices() for start, each in zip(starts, patterns, strict=True)]


def first_rate_match(coded: ArrayLike, fmt: Format) -> Soft:
    """(..., N_TTI) to (..., n_buffer): bit separation and the first stage."""
    return as_vectors(coded, "coded bits", fmt.n_tti)[..., coded_indices(fmt)]


def first_rate_dematch(buffer: ArrayLike, fmt: Format) -> Soft:
    """(..., n_buffer) to (..., N_TTI): decoder order, with zeros for the punctured bits."""
    stored = as_vectors(buffer, "soft-buffer values", fmt.n_buffer)
    coded = np.zeros((*stored.shape[:-1], fmt.n_tti), stored.dtype)
    coded[..., coded_indices(fmt)] = stored
    return coded


def second_rate_match(buffer: ArrayLike, fmt: Format, version: Version | int) -> list[Soft]:
    """(..., n_buffer) to the three streams that are sent, each (..., N_t)."""
    stored = as_vectors(buffer, "soft-buffer bits", fmt.n_buffer)
    return [stored[..., sent] for sent in sent_positions(fmt, as_version(version, fmt))]

"""The receive chain, from soft channel bits to payload."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Bits, Soft, as_soft, grouped
from .coding.code_blocks import desegment
from .coding.crc import check_crc
from .coding.scrambling import descramble_soft
from .coding.turbo_decoder import MAX_LLR, Algorithm, turbo_iterations
from .constellation.fixed_point import FixedPoint
from .errors import HarqError
from .formats.channel import Channel
from .formats.format import CRC_BITS, Format
from .formats.version import Version
from .mapping.combining import soft_combine, to_collected
from .mapping.rate_matching import first_rate_dematch
from .mapping.rearrangement import undo_rearrangement
from .signs import as_coded_llrs, as_llrs, check_channel_llrs


class Decoded(NamedTuple):
    """The decoder's answer for each block of a batch."""

    payload: Bits
    """(..., tb_size) decisions, which mean nothing where `crc_ok` is false."""
    crc_ok: NDArray[np.bool_]
    """(...) whether to acknowledge each block."""


class SoftBuffer:
    """The soft buffer of one HARQ process, in floating point or in the RTL's fixed point."""

    def __init__(self, fixed_point: FixedPoint | None = None) -> None:
        self._fixed_point = fixed_point
        self._held: tuple[Format, Soft] | None = None

    def flush(self) -> None:
        """Forget the block, as on new data."""
        self._held = None

    def combine(
        self, llrs: ArrayLike, fmt: Format, version: Version | int, *, signed: bool = False
    ) -> None:
        """Add one transmission: (..., N_data) LLRs of the channel bits, positive for 0.

        Modulation, N_data and version may differ from those of the block's other transmissions.
        Bits and offset binary are refused. `signed` says that the LLRs are neither.
        """
        llrs = as_llrs(llrs, "LLRs", fmt.n_data)
        if self._fixed_point:
            soft, limit = self._fixed_point.soft_values(llrs), self._fixed_point.soft_limit
        else:
            soft, limit = np.clip(as_soft(llrs, "LLRs"), -MAX_LLR, MAX_LLR), None
        if not signed:
            check_channel_llrs(llrs, fmt, version, decode, fixed_point=bool(self._fixed_point))
        first, stored = self._held or (fmt, np.zeros(fmt.n_buffer, soft.dtype))
        if block_of(first) != block_of(fmt):
            raise HarqError(f"cannot combine ({fmt}) with another block ({first}); flush first")
        collected = to_collected(undo_rearrangement(soft, fmt, version), fmt)
        self._held = first, soft_combine(stored, collected, fmt, version, limit)

    def read(self) -> Soft:
        """(..., N_TTI) soft values in decoder order, with zeros for what was never sent."""
        if self._held is None:
            raise HarqError("the soft buffer is empty; combine a transmission first")
        fmt, stored = self._held
        return first_rate_dematch(stored, fmt)


def decode(
    coded_llrs: ArrayLike,
    fmt: Format,
    *,
    iterations: int = 8,
    algorithm: Algorithm | str = Algorithm.MAX_LOG,
    extrinsic_scale: float = 1.0,
    early_stop: bool = True,
    signed: bool = False,
) -> Decoded:
    """Turbo-decode (..., N_TTI) LLRs, as `SoftBuffer.read` gives them, and check the CRC.

    With `early_stop`, a block keeps the first decisions that pass. A block with an undecided
    bit never passes: without that rule, silence would decode as a valid block of zeros.
    Bits and offset binary are refused. `signed` says that the LLRs are neither.
    """
    soft = as_coded_llrs(coded_llrs, fmt, signed, decode).astype(np.float64)
    # Fillers are known zeros, so they outweigh every received value.
    soft[..., : 3 * fmt.fillers : 3] = 16 * abs(soft).max(axis=-1, keepdims=True).clip(max=MAX_LLR)
    code_blocks = grouped(soft, fmt.n_tti // fmt.code_blocks, "coded LLRs")
    posteriors = turbo_iterations(code_blocks, iterations, algorithm, extrinsic_scale)
    return decide(posteriors, fmt, early_stop)


def decide(posteriors: Iterable[Soft], fmt: Format, early_stop: bool) -> Decoded:
    """The payload, from the (..., C, K) a-posteriori LLRs of one iteration after another."""
    bits, passed = np.zeros((), np.uint8), np.zeros((), np.bool_)
    for posterior in posteriors:
        llrs = desegment(posterior, fmt)
        llrs = llrs if fmt.channel.is_uplink else descramble_soft(llrs)
        settled = np.asarray(passed & early_stop)
        bits = np.where(settled[..., None], bits, llrs < 0)
        passed = np.asarray(settled | (check_crc(bits) & llrs.all(axis=-1)))
        if early_stop and passed.all():
            break
    return Decoded(bits[..., :-CRC_BITS], passed)


def block_of(fmt: Format) -> tuple[Channel, int, int]:
    """What all transmissions of one block have in common."""
    return fmt.channel, fmt.tb_size, fmt.n_buffer

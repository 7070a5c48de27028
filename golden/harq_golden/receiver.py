"""The receive chain, from soft channel bits to payload."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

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
from .formats.version import XRV_TABLES, Version
from .mapping.combining import soft_combine
from .mapping.interleaving import deinterleave
from .mapping.rate_matching import first_rate_dematch
from .mapping.rearrangement import undo_rearrangement
from .signs import ambiguous, as_llrs, one_sided, two_levels, without_offset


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
        if not signed and (doubtful := one_sided(llrs)).size:
            # Only in fixed point are whole numbers known to be two's complement.
            whole = not self._fixed_point and (doubtful % 1 == 0).all(axis=-1).any()
            centred = _alone(without_offset(doubtful), fmt, version)
            if whole or two_levels(doubtful) or _hold_a_block(centred, fmt, decode):
                raise ambiguous("the LLRs")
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


def to_collected(interleaved: ArrayLike, fmt: Format) -> Soft:
    """Undo the stages between bit collection and rearrangement."""
    soft = deinterleave(interleaved, fmt)
    return descramble_soft(soft) if fmt.channel is Channel.TDD else soft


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


def as_coded_llrs(
    values: ArrayLike, fmt: Format, signed: bool, decoder: Callable[..., Decoded]
) -> NDArray[Any]:
    """The check at each decoder's entrance. A soft buffer's block of zeros passes it."""
    llrs = as_llrs(values, "coded LLRs", fmt.n_tti)
    if not signed and (doubtful := one_sided(llrs)).size:
        bits = doubtful[np.isin(doubtful, (0, 1)).all(axis=-1)] == 1
        are_bits = bits.size and not _mark_what_is_sent(bits, fmt)
        if are_bits or _hold_a_block(without_offset(doubtful), fmt, decoder):
            raise ambiguous("the coded LLRs")
    return llrs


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


def _alone(llrs: Soft, fmt: Format, version: Version | int) -> Soft:
    """One transmission's LLRs in decoder order."""
    buffer = SoftBuffer()
    buffer.combine(llrs, fmt, version, signed=True)
    return buffer.read()


def _hold_a_block(coded_llrs: Soft, fmt: Format, decoder: Callable[..., Decoded]) -> bool:
    """Whether any decodes to something other than zeros."""
    payload, crc_ok = decoder(coded_llrs, fmt, signed=True)
    return bool(payload[crc_ok].any())


def _mark_what_is_sent(ones: NDArray[np.bool_], fmt: Format) -> bool:
    """Whether each block's ones are what some versions send: LLRs of +1 leave that in a buffer."""
    explained = np.zeros_like(ones)
    for xrv in range(len(XRV_TABLES[fmt.modulation])):
        sent = _alone(np.ones(fmt.n_data), fmt, xrv) != 0
        explained[ones[:, sent].all(axis=-1)] |= sent
    return np.array_equal(explained, ones)

"""Encoding and decoding a block, on the golden model or on the RTL in a simulator or a board."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import harq_golden as golden
from harq_golden import Channel, Decoded, Format, HarqError, Stage, Version
from harq_golden.arrays import Bits, Soft, as_vectors
from harq_golden.formats.version import as_version
from harq_golden.modem.symbols import noise_variance
from harq_golden.receiver import block_of

from .target import Target, check_target

_Transmission = tuple[NDArray[Any], Format, Version]


def encode(
    payload: ArrayLike,
    fmt: Format,
    version: Version | int,
    stage: Stage | str = Stage.CHANNEL,
    *,
    target: Target | str = Target.GOLDEN,
    port: str | None = None,
) -> Bits:
    """The `fmt.tb_size` bits of one payload to the bits after `stage`. `version` may be an Xrv.

    With a simulator as `target`, or the board on `port`, the RTL does every stage after the turbo
    encoder.
    """
    stage, target, version = Stage(stage), check_target(target, port), as_version(version, fmt)
    bits = _one_block(payload, "payload bits", fmt.tb_size)
    if target is Target.GOLDEN or not _follows_encoder(stage, fmt):
        return golden.encode(bits, fmt, version, stage)

    from .on_rtl import send  # Amaranth is slow to import.
    from .players import player_of

    coded = golden.encode(bits, fmt, version, Stage.CODED)
    with player_of(target, port) as player:
        return send(coded, fmt, version, stage, player)


def decode(
    transmissions: Sequence[ArrayLike],
    fmt: Format | Sequence[Format],
    versions: Sequence[Version | int],
    *,
    target: Target | str = Target.GOLDEN,
    n0: float | None = None,
    iterations: int = 8,
    port: str | None = None,
) -> Decoded:
    """Combine the transmissions of one block, turbo-decode it and check its CRC.

    A transmission is `n_data` real LLRs, positive for 0, or `symbols` complex symbols of mean
    energy 1 in noise of variance `n0`. Each has its own version or Xrv, and its own format
    where `fmt` is a sequence. With a simulator as `target`, or the board on `port`, the RTL
    demaps and combines, in fixed point.
    """
    target = check_target(target, port)
    received = _checked(transmissions, fmt, versions, n0)
    soft = _combine(received, n0)
    if target is not Target.GOLDEN:
        from .on_rtl import combine  # Amaranth is slow to import.
        from .players import player_of

        # Files come at any scale, so the floating-point sum sets the RTL's gain, and nothing else.
        # Each file counts alone too, so that the noise of a faded one cannot clip a strong one.
        sums = [soft, *(_combine([each], n0) for each in received)]
        weak_llr = max((np.quantile(abs(s[s != 0]), 0.25) for s in sums if s.any()), default=1)
        with player_of(target, port) as player:
            soft = combine(received, player, n0, max(weak_llr, 1e-100))
    return golden.decode(soft, received[0][1], iterations=iterations)


def likely_mistake(
    transmissions: Sequence[ArrayLike],
    fmt: Format | Sequence[Format],
    versions: Sequence[Version | int],
    *,
    n0: float | None = None,
    iterations: int = 8,
) -> str | None:
    """Why `decode` failed its CRC on these arguments, if there is evidence of a mistake."""
    arrays = [values for values, _, _ in _checked(transmissions, fmt, versions, n0)]
    if not any(values.any() for values in arrays):
        return "every value is 0, so nothing was received"
    if any(map(np.isrealobj, arrays)):
        opposite = [-values if np.isrealobj(values) else values for values in arrays]
        if decode(opposite, fmt, versions, n0=n0, iterations=iterations).crc_ok:
            return "the opposite sign decodes, so negate the LLRs: positive must mean 0"
    for symbols in filter(np.iscomplexobj, arrays):
        energy, due = np.mean(abs(symbols) ** 2), 1 + (n0 or 0)
        if not due / 1.5 < energy < due * 1.5:
            return (
                f"the symbols have a mean energy of {energy:.3g}, where 1 plus the noise"
                f" would be {due:.3g}; check their scale and Es/N0"
            )
    return None


def _follows_encoder(stage: Stage, fmt: Format) -> bool:
    if stage is Stage.SCRAMBLED:
        return fmt.channel is Channel.TDD
    return stage not in (Stage.CRC, Stage.CODED)


def _one_block(values: ArrayLike, what: str, length: int) -> NDArray[Any]:
    array = as_vectors(values, what, length)
    if array.ndim > 1:
        raise HarqError(f"expected the {what} of one block, got an array of shape {array.shape}")
    return array


def _checked(
    transmissions: Sequence[ArrayLike],
    fmt: Format | Sequence[Format],
    versions: Sequence[Version | int],
    n0: float | None,
) -> list[_Transmission]:
    """Refuse bad arguments here, so that every target refuses the same ones."""
    count = len(transmissions)
    formats = [fmt] * count if isinstance(fmt, Format) else fmt
    if count == 0:
        raise HarqError("there is no transmission to decode")
    for what, given in ("version", versions), ("format", formats):
        if len(given) != count:
            raise HarqError(f"give one {what} for each transmission: {count}, not {len(given)}")
    if len(set(map(block_of, formats))) > 1:
        raise HarqError("the transmissions of a block must share its channel, size and N_IR")

    received = []
    for values, each, version in zip(transmissions, formats, versions, strict=True):
        if not np.iscomplexobj(values):
            array = _one_block(values, "LLRs", each.n_data).astype(np.float64)
        elif n0 is None:
            raise HarqError("symbols need their noise variance, n0")
        else:
            noise_variance(n0)
            array = _one_block(values, "symbols", each.symbols).astype(np.complex128)
            if abs(array).max() > 1e9:
                raise HarqError("the symbols are far too large; scale them to a mean energy of 1")
        received.append((array, each, as_version(version, each)))
    return received


def _combine(received: list[_Transmission], n0: float | None) -> Soft:
    buffer = golden.SoftBuffer()
    for values, fmt, version in received:
        if n0 is not None and np.iscomplexobj(values):
            values = golden.demap(values, fmt.modulation, n0)
        buffer.combine(values, fmt, version)
    return buffer.read()

"""Encoding and decoding a block, on the golden model or on the RTL in a simulator or a board."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import harq_golden as golden
from harq_golden import Channel, Decoded, Format, HarqError, Stage, Version
from harq_golden.arrays import Bits, as_vectors
from harq_golden.constellation.symbols import noise_variance
from harq_golden.formats.version import as_version
from harq_golden.receiver import block_of
from harq_golden.signs import as_llrs

from .scaling import Transmission, combined, readings
from .target import Target, check_target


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
    signed: bool = False,
) -> Decoded:
    """Combine the transmissions of one block, turbo-decode it and check its CRC.

    A transmission is `n_data` real LLRs, positive for 0, or `symbols` complex symbols at an Es/N0
    of 1 / `n0`, either at any scale. Each has its own version or Xrv, and its own format where
    `fmt` is a sequence. With a simulator as `target`, or the board on `port`, the RTL demaps and
    combines, in fixed point. Bits and offset binary are refused; `signed` says that it is neither.
    """
    target = check_target(target, port)
    given = _checked(transmissions, fmt, versions, n0)
    turbo_decode = partial(golden.decode, fmt=given[0].fmt, iterations=iterations, signed=True)
    tried = []
    for received in readings(given):
        tried.append((received, turbo_decode(combined(received, signed))))
        if tried[-1][1].crc_ok:
            break
    received, decoded = max(tried, key=lambda each: bool(each[1].crc_ok))
    if target is Target.GOLDEN:
        return decoded

    from .on_rtl import combine  # Amaranth is slow to import.
    from .players import player_of

    with player_of(target, port) as player:
        return turbo_decode(combine(received, player))


def likely_mistake(
    transmissions: Sequence[ArrayLike],
    fmt: Format | Sequence[Format],
    versions: Sequence[Version | int],
    *,
    n0: float | None = None,
    iterations: int = 8,
) -> str | None:
    """Why `decode` failed its CRC on these arguments, if there is evidence of a mistake."""
    arrays = [each.values for each in _checked(transmissions, fmt, versions, n0)]
    if not any(values.any() for values in arrays):
        return "every value is 0, so nothing was received"
    if any(map(np.isrealobj, arrays)):
        opposite = [-values if np.isrealobj(values) else values for values in arrays]
        if decode(opposite, fmt, versions, n0=n0, iterations=iterations, signed=True).crc_ok:
            return "the opposite sign decodes, so negate the LLRs: positive must mean 0"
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
) -> list[Transmission]:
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
            array = _one_block(as_llrs(values, "LLRs"), "LLRs", each.n_data).astype(np.float64)
        elif n0 is None:
            raise HarqError("symbols need their noise variance, n0")
        else:
            noise_variance(n0)
            array = _one_block(values, "symbols", each.symbols).astype(np.complex128)
        received.append(Transmission(array, each, as_version(version, each), n0))
    return received

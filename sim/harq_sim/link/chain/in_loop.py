"""The RTL's transmitter and receiver in the loop, in place of the model's."""

from dataclasses import replace
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from harq_golden import Decoded, FixedPoint, Format, HarqError, ModemDecoded, Version
from harq_golden.arrays import Bits, Indices
from harq_rtl import Parameters, descriptor, read_descriptor
from harq_tb import cores
from harq_tb.design import Design
from harq_tb.transactions import Command

from ...backends.players import Player, decodings, design_for, outputs
from ...backends.target import Target
from ..air.model import Received
from ..draws import Floats
from ..link import Decoder, Link
from ..results.origin import Origin
from . import demapping
from .batch import MODEL, Ends
from .position_maps import Route
from .receiving import turbo_decode


def in_fixed_point(link: Link) -> Link:
    """The link as the RTL runs it."""
    if link.in_stretches:
        raise HarqError(
            "the FDD link needs --target golden; --fixed-point has the RTL's arithmetic"
        )
    if link.faults or link.random_bit_order:
        raise HarqError(
            "signalling faults, soft handover and a random bit order need --target golden"
        )
    return link if link.fixed_point else replace(link, fixed_point=FixedPoint())


def ends(link: Link, player: Player) -> Ends:
    """Where a board's image lacks one of the two chains, the model's own is given."""
    is_modem = link.decoder is Decoder.MODEM
    transmitter = _design(link, player, cores.MODEM_TRANSMITTER if is_modem else cores.TRANSMITTER)
    receiver = _design(link, player, cores.MODEM_RECEIVER if is_modem else cores.RECEIVER)
    if not (transmitter or receiver):
        lacks = "no modem" if is_modem else "neither a transmitter nor a receiver"
        raise HarqError(f"the board's image has {lacks}")
    buffers = _ModemBuffers if is_modem else _Buffers
    return Ends(
        _packed if transmitter and is_modem else MODEL.encode,
        partial(_send, player, transmitter) if transmitter else MODEL.send,
        partial(buffers, player, receiver) if receiver else MODEL.buffers,
    )


def origin_of(ends: Ends, target: Target) -> Origin:
    on_model = ends.send is MODEL.send, ends.buffers is MODEL.buffers
    return Origin.here(*(Target.GOLDEN if each else target for each in on_model))


def _design(link: Link, player: Player, chain: Design) -> Design | None:
    assert link.fixed_point
    wanted = replace(chain, parameters=Parameters(fixed_point=link.fixed_point))
    if player.built(wanted) is None:
        return None
    design = design_for(player, wanted, [link.fmt])
    check_widths(link, design.parameters)
    return design


def check_widths(link: Link, built: Parameters) -> None:
    if (fixed := built.fixed_point) != link.fixed_point:
        raise HarqError(
            f"the board has other widths; give --iq-width {fixed.iq_width}"
            f" and --soft-width {fixed.soft_width}"
        )


def _packed(payload: Bits, fmt: Format) -> NDArray[np.uint8]:
    return np.packbits(payload, axis=0)


def _send(
    player: Player, design: Design, blocks: Bits, fmt: Format, version: Version, route: Route
) -> Floats:
    word = descriptor(fmt, version, new_data=True)
    commands = [Command(word, block) for block in blocks.T.astype(np.int64)]
    samples = np.reshape(outputs(player, design, commands), (len(commands), -1, 2))
    levels = samples.T / design.parameters.fixed_point.unit(fmt.modulation)
    return np.ascontiguousarray(levels, np.float32) / np.float32(fmt.modulation.energy**0.5)


class _Replaying:
    """A batch has more frames than a core has processes, so each attempt replays those before."""

    def __init__(self, player: Player, design: Design, link: Link, frames: int) -> None:
        self._player, self._design, self._link = player, design, link
        self._sent: list[list[Command]] = [[] for _ in range(frames)]

    def keep(self, frames: NDArray[np.bool_]) -> None:
        self._sent = [sent for sent, kept in zip(self._sent, frames, strict=True) if kept]

    def adopt(self, places: Indices, other: Self, frames: Indices) -> None:
        for place, frame in zip(places, frames, strict=True):
            self._sent[place] = other._sent[frame].copy()

    def _append(self, received: Received, version: Version, **decoding: Any) -> None:
        fmt, fixed = self._link.fmt, self._design.parameters.fixed_point
        samples = demapping.sampled(received, fmt.modulation, fixed).T
        gains = demapping.gains(received, fmt.modulation, fixed)
        for sent, block, gain in zip(self._sent, samples, gains, strict=True):
            word = descriptor(fmt, version, gain=int(gain), new_data=not sent, **decoding)
            sent.append(Command(word, block.ravel()))


class _Buffers(_Replaying):
    def add(self, received: Received, version: Version, route: Route) -> Floats:
        self._append(received, version)
        commands = [each for sent in self._sent for each in (*sent, Command(read_descriptor(0)))]
        allocation = self._design.allocations([self._link.fmt.n_buffer])
        soft = outputs(self._player, self._design, [*allocation, *commands])
        scale = self._design.parameters.fixed_point.llr_scale
        self._llrs = np.stack(soft, axis=-1).astype(np.float32) / np.float32(scale)
        return self._llrs

    def decode(self) -> Decoded | ModemDecoded:
        return turbo_decode(self._link, self._llrs.T)


class _ModemBuffers(_Replaying):
    def add(self, received: Received, version: Version, route: Route) -> Floats:
        link = self._link
        self._append(received, version, iterations=link.iterations, run_all=not link.early_stop)
        return np.empty((0, len(self._sent)), np.float32)

    def decode(self) -> ModemDecoded:
        return decodings(self._player, self._design, self._link.fmt, self._sent)

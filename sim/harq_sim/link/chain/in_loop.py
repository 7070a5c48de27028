"""The RTL's transmitter and receiver in the loop, in place of the model's."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from harq_golden import FixedPoint, Format, HarqError, Version
from harq_golden.arrays import Bits
from harq_rtl import Parameters, allocate_descriptor, descriptor, read_descriptor
from harq_tb import cores
from harq_tb.design import Design
from harq_tb.transactions import Command

from ...backends.players import Player, design_for, outputs
from ...backends.target import Target
from ..air.model import Received
from ..draws import Floats
from ..link import Link
from ..results.origin import Origin
from . import demapping
from .position_maps import Route
from .steps import MODEL, Ends


def in_fixed_point(link: Link) -> Link:
    """The link as the RTL runs it."""
    if link.faults or link.random_bit_order:
        raise HarqError(
            "signalling faults, soft handover and a random bit order need --target golden"
        )
    return link if link.fixed_point else replace(link, fixed_point=FixedPoint())


def ends(link: Link, player: Player) -> Ends:
    """Where a board's image lacks one of the two chains, the model's own is given."""
    transmitter = _design(link, player, cores.TRANSMITTER)
    receiver = _design(link, player, cores.RECEIVER)
    if not (transmitter or receiver):
        raise HarqError("the board's image has neither a transmitter nor a receiver")
    return Ends(
        partial(_send, player, transmitter) if transmitter else MODEL.send,
        partial(_Buffers, player, receiver) if receiver else MODEL.buffers,
    )


def origin_of(ends: Ends, target: Target) -> Origin:
    chains = zip(ends, MODEL, strict=True)
    return Origin.here(*(Target.GOLDEN if ours is model else target for ours, model in chains))


def _design(link: Link, player: Player, chain: Design) -> Design | None:
    assert link.fixed_point
    wanted = replace(chain, parameters=Parameters(fixed_point=link.fixed_point))
    if player.built(wanted) is None:
        return None
    design = design_for(player, wanted, [link.fmt])
    if (fixed := design.parameters.fixed_point) != link.fixed_point:
        raise HarqError(
            f"the board has other widths; give --iq-width {fixed.iq_width}"
            f" and --soft-width {fixed.soft_width}"
        )
    return design


def _send(
    player: Player, design: Design, coded: Bits, fmt: Format, version: Version, route: Route
) -> Floats:
    word = descriptor(fmt, version)
    commands = [Command(word, bits) for bits in coded.T.astype(np.int64)]
    samples = np.reshape(outputs(player, design, commands), (len(commands), -1, 2))
    levels = samples.T / design.parameters.fixed_point.unit(fmt.modulation)
    return np.ascontiguousarray(levels, np.float32) / np.float32(fmt.modulation.energy**0.5)


class _Buffers:
    """A batch has more frames than a core has processes, so each attempt replays those before."""

    def __init__(self, player: Player, design: Design, link: Link, frames: int) -> None:
        self._player, self._design, self._fmt = player, design, link.fmt
        self._sent: list[list[Command]] = [[] for _ in range(frames)]

    def add(self, received: Received, version: Version, route: Route) -> Floats:
        fmt, fixed = self._fmt, self._design.parameters.fixed_point
        samples = demapping.sampled(received, fmt.modulation, fixed).T
        gains = demapping.gains(received, fmt.modulation, fixed)
        commands = [Command(allocate_descriptor(0, fmt.n_buffer))]
        for sent, block, gain in zip(self._sent, samples, gains, strict=True):
            word = descriptor(fmt, version, gain=int(gain), new_data=not sent)
            sent.append(Command(word, block.ravel()))
            commands += [*sent, Command(read_descriptor(0))]
        soft = np.stack(outputs(self._player, self._design, commands), axis=-1)
        return soft.astype(np.float32) / np.float32(fixed.llr_scale)

    def keep(self, frames: NDArray[np.bool_]) -> None:
        self._sent = [sent for sent, kept in zip(self._sent, frames, strict=True) if kept]

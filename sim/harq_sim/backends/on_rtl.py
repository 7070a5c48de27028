"""One block through the RTL, for `encode` and `decode`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from harq_golden import FixedPoint, Format, HarqError, Stage, Version, stages
from harq_golden.arrays import Bits, Integers
from harq_rtl import allocate_descriptor, descriptor, read_descriptor
from harq_tb import designs
from harq_tb.transactions import Command

from .players import Player, design_for, outputs
from .scaling import Transmission, soft_steps, within_samples

_CORES = {
    Stage.COLLECTED: (designs.RATE_MATCHER,),
    Stage.SCRAMBLED: (designs.RATE_MATCHER, designs.SCRAMBLER),
    Stage.INTERLEAVED: (designs.RATE_MATCHER, designs.SCRAMBLER, designs.INTERLEAVER),
    Stage.CHANNEL: (designs.TRANSMITTER,),
}


def send(coded: Bits, fmt: Format, version: Version, stage: Stage, player: Player) -> Bits:
    """Coded bits to the bits after `stage`."""
    values = coded.astype(np.int64)
    for core in _CORES[stage]:
        design = design_for(player, core, [fmt])
        (values,) = outputs(player, design, [Command(descriptor(fmt, version), values)])
    if stage is Stage.CHANNEL:
        values = _labels(values, fmt, design.parameters.fixed_point)
    return values.astype(np.uint8)


def combine(received: Sequence[Transmission], player: Player) -> Integers:
    """LLRs or symbols of each transmission to the block's soft values in decoder order."""
    design = design_for(player, designs.RECEIVER, [each.fmt for each in received])
    fixed_point = design.parameters.fixed_point
    received = list(map(within_samples, received))
    steps = soft_steps(received, fixed_point.soft_limit)
    commands = [Command(allocate_descriptor(0, received[0].fmt.n_buffer))]
    for each, step in zip(received, steps, strict=True):
        values, fmt, version, n0 = each
        if n0 and each.has_symbols:
            gain = fixed_point.gain(fmt.modulation, n0 * fixed_point.llr_scale * step)
            word = descriptor(fmt, version, gain=gain)
            samples = fixed_point.sample(values, fmt.modulation)
        else:
            # LLRs have been demapped already, so they skip the RTL's demapper.
            most = step * fixed_point.soft_limit
            soft = fixed_point.quantise(values.clip(-most, most) / step, 1)
            soft = stages.undo_rearrangement(soft, fmt, version)
            plain = replace(version, constellation=())
            word = descriptor(fmt, plain, gain=2**fixed_point.gain_shift, soft_input=True)
            samples = np.stack([soft, np.zeros_like(soft)], axis=-1)
        commands.append(Command(word, samples.ravel()))
    (combined,) = outputs(player, design, [*commands, Command(read_descriptor(0))])
    return combined


def _labels(samples: Integers, fmt: Format, fixed_point: FixedPoint) -> Integers:
    """The bits of noiseless samples."""
    bits = fixed_point.demap(samples.reshape(-1, 2), fmt.modulation, 2**fixed_point.gain_shift) < 0
    if not np.array_equal(fixed_point.modulate(bits, fmt.modulation).ravel(), samples):
        raise HarqError("the transmitter gave a sample that is not on the constellation")
    return bits.astype(np.int64)

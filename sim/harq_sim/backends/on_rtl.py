"""One block through the RTL, for `encode` and `decode`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from harq_golden import FixedPoint, Format, HarqError, Stage, Version, stages
from harq_golden.arrays import Bits, Integers
from harq_rtl import allocate_descriptor, descriptor, read_descriptor
from harq_tb import cores
from harq_tb.transactions import Command

from .players import Player, design_for, outputs
from .scaling import Observation, soft_steps, within_samples

_CORES = {
    Stage.COLLECTED: (cores.RATE_MATCHER,),
    Stage.SCRAMBLED: (cores.RATE_MATCHER, cores.SCRAMBLER),
    Stage.INTERLEAVED: (cores.RATE_MATCHER, cores.SCRAMBLER, cores.INTERLEAVER),
    Stage.CHANNEL: (cores.TRANSMITTER,),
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


def combine(received: Sequence[Observation], player: Player, soft_width: int | None) -> Integers:
    """The block's soft values in decoder order. Inputs of `soft_width` bits are not scaled."""
    design = design_for(player, cores.RECEIVER, [each.fmt for each in received])
    fixed_point = design.parameters.fixed_point
    if soft_width not in (None, fixed_point.soft_width):
        raise HarqError(
            f"the RTL's soft values have {fixed_point.soft_width} bits, not {soft_width}"
        )
    if soft_width and any(each.values.min() < -fixed_point.soft_limit for each in received):
        raise HarqError(f"the RTL's soft values go down to {-fixed_point.soft_limit}, and no lower")
    received = list(map(within_samples, received))
    steps = [1.0] * len(received) if soft_width else soft_steps(received, fixed_point.soft_limit)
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

"""One block through the RTL, for `encode` and `decode`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from harq_golden import FixedPoint, Format, HarqError, ModemDecoded, Stage, Version, stages
from harq_golden.arrays import Bits, Integers
from harq_golden.coding.scrambling import scramble_block
from harq_golden.formats.format import TAIL_TRIPLES
from harq_rtl import descriptor
from harq_rtl.descriptors import pack
from harq_tb import cores
from harq_tb.prediction.modem import as_bytes
from harq_tb.transactions import Command

from .players import Player, decodings, design_for, outputs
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


def modem_send(payload: Bits, fmt: Format, version: Version, stage: Stage, player: Player) -> Bits:
    """A payload to the bits after `stage`."""
    command = Command(descriptor(fmt, version, new_data=True), as_bytes(payload))
    core = cores.MODEM_TRANSMITTER if stage is Stage.CHANNEL else cores.ENCODER
    design = design_for(player, core, [fmt])
    (values,) = outputs(player, design, [command])
    if stage is Stage.CHANNEL:
        return _labels(values, fmt, design.parameters.fixed_point).astype(np.uint8)
    coded = values.astype(np.uint8)
    if stage.follows_encoder(fmt):
        return send(coded, fmt, version, stage, player)
    if stage is Stage.CODED:
        return coded
    # The earlier stages have no port, and show in the systematic bits.
    block = stages.desegment(coded.reshape(fmt.code_blocks, -1, 3)[:, :-TAIL_TRIPLES, 0], fmt)
    return block if stage is Stage.SCRAMBLED else scramble_block(block, fmt.channel)


def modem_decode(
    received: Sequence[Observation], player: Player, iterations: int, early_stop: bool
) -> ModemDecoded:
    design = design_for(player, cores.MODEM_RECEIVER, [each.fmt for each in received])
    decoding = pack(iterations=iterations, run_all=not early_stop)
    sent = _transmissions(received, design.parameters.fixed_point)
    commands = [Command(word | decoding, block) for word, block in sent]
    payloads, acks, used = decodings(player, design, received[0].fmt, [commands])
    return ModemDecoded(payloads[0], acks[0], used[0])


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
    sent = _transmissions(received, fixed_point, scaled=not soft_width)
    allocation = design.allocations([received[0].fmt.n_buffer])
    (combined,) = outputs(player, design, [*allocation, *sent, *design.reads(0)])
    return combined


def _transmissions(
    received: Sequence[Observation], fixed_point: FixedPoint, scaled: bool = True
) -> Iterator[Command]:
    received = list(map(within_samples, received))
    steps = soft_steps(received, fixed_point.soft_limit) if scaled else [1.0] * len(received)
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
        yield Command(word, samples.ravel())


def _labels(samples: Integers, fmt: Format, fixed_point: FixedPoint) -> Integers:
    """The bits of noiseless samples."""
    bits = fixed_point.demap(samples.reshape(-1, 2), fmt.modulation, 2**fixed_point.gain_shift) < 0
    if not np.array_equal(fixed_point.modulate(bits, fmt.modulation).ravel(), samples):
        raise HarqError("the transmitter gave a sample that is not on the constellation")
    return bits.astype(np.int64)

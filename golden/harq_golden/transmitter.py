"""The transmit chain, from payload to channel bits."""

from numpy.typing import ArrayLike

from .arrays import Bits, as_bits, joined
from .coding.code_blocks import segment
from .coding.crc import attach_crc
from .coding.scrambling import scramble, scramble_block
from .coding.turbo_encoder import turbo_encode
from .formats.channel import Channel
from .formats.format import Format
from .formats.names import Named
from .formats.version import Version, as_version
from .mapping.collection import collected_positions
from .mapping.interleaving import interleave
from .mapping.rate_matching import first_rate_match
from .mapping.rearrangement import rearrange


class Stage(Named):
    """Where to tap the chain. A stage that a channel lacks passes its input on.

    TDD scrambles after bit collection, so there `scrambled` follows `collected`.
    """

    CRC = "crc"
    SCRAMBLED = "scrambled"
    CODED = "coded"
    COLLECTED = "collected"
    INTERLEAVED = "interleaved"
    CHANNEL = "channel"

    def follows_encoder(self, fmt: Format) -> bool:
        if self is Stage.SCRAMBLED:
            return fmt.channel is Channel.TDD
        return self not in (Stage.CRC, Stage.CODED)


def encode(
    payload: ArrayLike, fmt: Format, version: Version | int, stage: Stage | str = Stage.CHANNEL
) -> Bits:
    """(..., tb_size) payload bits to the bits after `stage`. `version` may be an Xrv."""
    stage = Stage(stage)
    stages = encode_block(payload, fmt)
    stages |= send_coded(stages[Stage.CODED], fmt, version)
    return stages[stage]


def encode_block(payload: ArrayLike, fmt: Format) -> dict[Stage, Bits]:
    """The stages up to the turbo encoder, which all transmissions of a block share."""
    block = attach_crc(as_bits(payload, "payload bits", fmt.tb_size))
    scrambled = scramble_block(block, fmt.channel)
    coded = joined(turbo_encode(segment(scrambled, fmt)))
    return {Stage.CRC: block, Stage.SCRAMBLED: scrambled, Stage.CODED: coded}


def send_coded(coded: ArrayLike, fmt: Format, version: Version | int) -> dict[Stage, Bits]:
    """The stages after the turbo encoder."""
    version = as_version(version, fmt)
    bits = first_rate_match(coded, fmt)[..., collected_positions(fmt, version)]
    stages = {Stage.COLLECTED: bits}
    if fmt.channel is Channel.TDD:
        bits = stages[Stage.SCRAMBLED] = scramble(bits)
    stages[Stage.INTERLEAVED] = interleave(bits, fmt)
    stages[Stage.CHANNEL] = rearrange(stages[Stage.INTERLEAVED], fmt, version)
    return stages

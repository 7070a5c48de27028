"""Where a bit comes from. Every position counts from 0."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from harq_golden import Channel, Format, Stage, Version, stages
from harq_golden.arrays import Bits, Indices
from harq_golden.mapping.collection import collected_positions
from harq_golden.mapping.rate_matching import STREAM_NAMES, coded_indices

from .combining import SoftInput

BitOrigin = dict[str, Any]


def trace_bit(position: int, fmt: Format, version: Version, stage: Stage) -> BitOrigin:
    """From a bit of any stage back to the code block."""
    if stage is Stage.CODED:
        return trace_coded(position, fmt)
    if not stage.follows_encoder(fmt):
        block, place = divmod(position + fmt.fillers, fmt.code_block_size)
        return _in_block(block, place, fmt)

    is_interleaved = stage in (Stage.INTERLEAVED, Stage.CHANNEL)
    collected, trace = position, _place(position, fmt, is_interleaved)
    if is_interleaved:
        # The stage before rearrangement is that of a version that rearranges nothing.
        sources, inverted = _sources(fmt, version if stage is Stage.CHANNEL else Version(1, 0, 2))
        collected = int(sources[position])
        if stage is Stage.CHANNEL:
            trace["inverted"] = bool(inverted[position])
    if fmt.channel is Channel.TDD and stage is not Stage.COLLECTED:
        trace["scrambler_inverts"] = bool(_scrambler(fmt)[collected])
    coded = coded_indices(fmt)[collected_positions(fmt, version)[collected]]
    return trace | {"collected_position": collected} | trace_coded(int(coded), fmt)


def trace_coded(position: int, fmt: Format) -> BitOrigin:
    index, stream = divmod(position, 3)
    stored = np.flatnonzero(coded_indices(fmt) == position)
    return {
        "stream": STREAM_NAMES[stream],
        "stream_position": index,
        "buffer_position": int(stored[0]) if len(stored) else None,
        "coded_position": position,
    } | _in_block(*divmod(index, fmt.n_sys // fmt.code_blocks), fmt, is_parity=stream > 0)


def trace_buffer(coded_position: int, sent: Sequence[SoftInput]) -> BitOrigin:
    """Also the channel bits that carry this coded bit, in the order in which they are added."""
    fed_by: list[BitOrigin] = []
    for number, (soft, fmt, version) in enumerate(sent, 1):
        sources, inverted = _sources(fmt, version)
        if fmt.channel is Channel.TDD:
            inverted = inverted ^ _scrambler(fmt)[sources]
        carried = coded_indices(fmt)[collected_positions(fmt, version)]
        for position in np.argsort(sources)[carried == coded_position].tolist():
            negated, value = bool(inverted[position]), soft[position].item()
            bit = {"transmission": number, "position": position, "negated": negated}
            fed_by.append(bit | _place(position, fmt) | {"value": value})
    return trace_coded(coded_position, sent[0].fmt) | {"fed_by": fed_by}


def _sources(fmt: Format, version: Version) -> tuple[Indices, Bits]:
    """For each channel bit, the collected bit that it carries and whether it is inverted."""
    numbers = np.arange(1, fmt.n_data + 1)
    signed = stages.deinterleave(stages.undo_rearrangement(numbers, fmt, version), fmt)
    sources = np.argsort(abs(signed))
    return sources, (signed[sources] < 0).astype(np.uint8)


def _scrambler(fmt: Format) -> Bits:
    return stages.scramble(np.zeros(fmt.n_data, np.uint8))


def _place(position: int, fmt: Format, has_symbols: bool = True) -> BitOrigin:
    """Symbols count from the start of the interleaver's segment."""
    starts = np.cumsum([0, *fmt.channel.segments(fmt.modulation, fmt.n_data)])
    segment = int(np.searchsorted(starts, position, side="right")) - 1
    symbol, bit = divmod(position - int(starts[segment]), fmt.modulation.bits_per_symbol)
    trace = {"physical_channel": segment} if fmt.channel in (Channel.HSDSCH, Channel.EDCH) else {}
    return trace | {"symbol": symbol, "symbol_bit": bit} if has_symbols else trace


def _in_block(block: int, place: int, fmt: Format, is_parity: bool = False) -> BitOrigin:
    trace: BitOrigin = {"code_block": block, "block_position": place}
    bit = block * fmt.code_block_size + place - fmt.fillers
    if place >= fmt.code_block_size:
        return trace | {"part": "tail"}
    if is_parity:
        return trace | {"part": "parity"}
    if bit < 0:
        return trace | {"part": "filler"}
    if bit < fmt.tb_size:
        return trace | {"part": "payload", "part_position": bit}
    return trace | {"part": "crc", "part_position": bit - fmt.tb_size}

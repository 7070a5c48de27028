"""Where a bit comes from. Every position counts from 0."""

from typing import Any

import numpy as np

from harq_golden import Channel, Format, Stage, Version, stages
from harq_golden.arrays import Bits, Indices
from harq_golden.mapping.collection import collected_positions
from harq_golden.mapping.rate_matching import STREAM_NAMES, coded_indices

from .bit_mistakes import follows_collection

Trace = dict[str, Any]


def trace_bit(position: int, fmt: Format, version: Version, stage: Stage) -> Trace:
    """From a bit of any stage back to the code block."""
    if stage is Stage.CODED:
        return trace_coded(position, fmt)
    if not follows_collection(stage, fmt):
        block, place = divmod(position + fmt.fillers, fmt.code_block_size)
        return _in_block(block, place, fmt)

    collected, trace = position, _physical_channel(position, fmt)
    if stage in (Stage.INTERLEAVED, Stage.CHANNEL):
        # The stage before rearrangement is that of a version that rearranges nothing.
        sources, inverted = _sources(fmt, version if stage is Stage.CHANNEL else Version(1, 0, 2))
        collected = int(sources[position])
        trace |= _symbol(position, fmt)
        if stage is Stage.CHANNEL:
            trace["inverted"] = bool(inverted[position])
    if fmt.channel is Channel.TDD and stage is not Stage.COLLECTED:
        trace["scrambler_inverts"] = bool(_scrambler(fmt)[collected])
    coded = coded_indices(fmt)[collected_positions(fmt, version)[collected]]
    return trace | {"collected_position": collected} | trace_coded(int(coded), fmt)


def trace_coded(position: int, fmt: Format) -> Trace:
    index, stream = divmod(position, 3)
    stored = np.flatnonzero(coded_indices(fmt) == position)
    return {
        "stream": STREAM_NAMES[stream],
        "stream_position": index,
        "buffer_position": int(stored[0]) if len(stored) else None,
        "coded_position": position,
    } | _in_block(*divmod(index, fmt.n_sys // fmt.code_blocks), fmt, is_parity=stream > 0)


def feeders(coded_position: int, fmt: Format, version: Version) -> list[Trace]:
    """The channel bits that carry a coded bit, in the order in which they are added."""
    sources, inverted = _sources(fmt, version)
    if fmt.channel is Channel.TDD:
        inverted = inverted ^ _scrambler(fmt)[sources]
    carried = coded_indices(fmt)[collected_positions(fmt, version)]
    return [
        {"position": position, "negated": bool(inverted[position])}
        | _physical_channel(position, fmt)
        | _symbol(position, fmt)
        for position in np.argsort(sources)[carried == coded_position].tolist()
    ]


def _sources(fmt: Format, version: Version) -> tuple[Indices, Bits]:
    """For each channel bit, the collected bit that it carries and whether it is inverted."""
    numbers = np.arange(1, fmt.n_data + 1)
    signed = stages.deinterleave(stages.undo_rearrangement(numbers, fmt, version), fmt)
    sources = np.argsort(abs(signed))
    return sources, (signed[sources] < 0).astype(np.uint8)


def _scrambler(fmt: Format) -> Bits:
    return stages.scramble(np.zeros(fmt.n_data, np.uint8))


def _segment(position: int, fmt: Format) -> tuple[int, int]:
    """The interleaver's segment, and the position within it."""
    starts = np.cumsum([0, *fmt.channel.segments(fmt.modulation, fmt.n_data)])
    segment = int(np.searchsorted(starts, position, side="right")) - 1
    return segment, position - int(starts[segment])


def _physical_channel(position: int, fmt: Format) -> Trace:
    has_them = fmt.channel in (Channel.HSDSCH, Channel.EDCH)
    return {"physical_channel": _segment(position, fmt)[0]} if has_them else {}


def _symbol(position: int, fmt: Format) -> Trace:
    symbol, bit = divmod(_segment(position, fmt)[1], fmt.modulation.bits_per_symbol)
    return {"symbol": symbol, "symbol_bit": bit}


def _in_block(block: int, place: int, fmt: Format, is_parity: bool = False) -> Trace:
    trace: Trace = {"code_block": block, "block_position": place}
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

"""How wide each of our ports is, and the largest value that a user's design must get through it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import factorial
from typing import NamedTuple

from harq_golden import Channel, Format, Modulation, Version
from harq_golden.formats.channel import SYMBOLS_PER_CODE
from harq_golden.formats.format import MAX_CODE_BLOCK
from harq_golden.formats.version import XRV_TABLES
from harq_golden.modem import MOST_ITERATIONS
from harq_rtl import DESCRIPTOR, Cause, Op, Status
from harq_rtl.descriptors import CHANNELS, MODULATIONS, version_fields
from harq_tb.beats import SAMPLES, SOFT_VALUES, Beats
from harq_tb.derived import OF_BLOCK, OF_FIELDS
from harq_tb.transactions import STATUS_BITS
from harq_tb.user_design import UserDesign

from .connection import FIELDS, PORTS

_KEYS = {
    **dict.fromkeys(("tb_size", *OF_BLOCK), "max_tb_size"),
    **dict.fromkeys(("nt_sys", "nt_p1", "nt_p2"), "max_n_data"),
    "n_ir": "max_n_ir",
    "channel": "channels",
    "process": "processes",
    **dict.fromkeys(("symbols", "codes", "n_data"), "max_n_data"),
    **dict.fromkeys(("modulation", "r", "order", "invert", "b"), "modulations"),
}


class Need(NamedTuple):
    width: int
    largest: int
    key: str | None = None
    """The key of [supports] that decides `largest`."""


def needs(design: UserDesign, modulation_codes: Mapping[Modulation, int]) -> dict[str, Need]:
    largest: dict[str, int] = defaultdict(int)
    for name, value in _values(design):
        largest[name] = max(largest[name], value)
    widths = {name: DESCRIPTOR[name].width for name in FIELDS} | OF_FIELDS | OF_BLOCK
    found = dict.fromkeys(PORTS, _whole(1))
    found |= {name: Need(width, largest[name], _KEYS.get(name)) for name, width in widths.items()}
    if design.has_buffer and largest["n_ir"] == design.parameters.capacity:
        found["n_ir"] = found["n_ir"]._replace(key="capacity and max_n_ir")
    if design.supports.faults:
        # An illegal descriptor may hold anything.
        found |= {name: _whole(widths[name], "faults") for name in FIELDS}
    word = sum(found[name].largest << DESCRIPTOR[name].offset for name in FIELDS)
    if modulation_codes:
        in_use = {each for _, each in design.space.links}
        code = max((modulation_codes.get(m, MODULATIONS.index(m)) for m in in_use), default=0)
        found["modulation"] = Need(max(1, code.bit_length()), code, "modulations")
    predictor = design.predictor()
    own_input = design.supports.tolerance_db and design.sink == SOFT_VALUES
    return found | {
        "descriptor_data": Need(DESCRIPTOR.size, word),
        "sink_data": _whole(
            predictor.sink.bits, "input_width" if own_input else _key_of(design.sink)
        ),
        "source_data": _whole(predictor.source.bits, _key_of(design.source)),
        "status_data": Need(predictor.status_bits, *_largest_status(design)),
    }


def _largest_status(design: UserDesign) -> tuple[int, str | None]:
    report = design.predictor().report
    if design.supports.faults:
        return report(cause=max(Cause)) << STATUS_BITS | max(Status), "faults"
    iterations = 0 if design.supports.tolerance_db else MOST_ITERATIONS
    return design.decodes * report(ack=1, iterations=iterations) << STATUS_BITS, None


def _key_of(beats: Beats) -> str | None:
    return beats.width if isinstance(beats.width, str) else None


def _whole(width: int, key: str | None = None) -> Need:
    return Need(width, 2**width - 1, key)


def _values(design: UserDesign) -> Iterator[tuple[str, int]]:
    """The fields of legal descriptors, with the largest value of each among them."""
    parameters, supports = design.parameters, design.supports
    for channel, modulation in design.space.links:
        bits = modulation.bits_per_symbol
        counts = [n for n in channel.symbol_counts(modulation) if n * bits <= supports.max_n_data]
        if not counts:
            continue
        yield from {"symbols": counts[-1], "n_data": counts[-1] * bits}.items()
        yield "codes", counts[-1] // SYMBOLS_PER_CODE if channel is Channel.HSDSCH else 0
        yield "channel", CHANNELS.index(channel)
        yield "modulation", MODULATIONS.index(modulation)
        yield from _versions(modulation, supports.any_version)
        if design.model.checks_block:
            yield "tb_size", parameters.max_tb_size
            yield "n_ir", 0 if channel is Channel.EDCH else supports.max_n_ir
            yield from _of_blocks(design, counts[-1] * bits)
    if design.sink == SAMPLES:
        yield "gain", 2 ** DESCRIPTOR["gain"].width - 1
    if design.decodes and not supports.tolerance_db:
        yield "iterations", MOST_ITERATIONS
    if design.keeps_blocks:
        yield "process", parameters.processes - 1
    if design.has_buffer:
        # An allocation carries its size as N_IR.
        yield from {"op": max(Op), "n_ir": parameters.capacity}.items()
        yield "process", parameters.processes - 1


def _of_blocks(design: UserDesign, n_data: int) -> Iterator[tuple[str, int]]:
    """Bounds that no block on `n_data` channel bits passes."""
    fmt = Format(design.parameters.max_tb_size, "qpsk", 2, channel=Channel.GENERIC)
    room = design.space.max_n_buffer
    n_sys = min(fmt.n_sys, room)
    yield from {"n_tti": 3 * n_sys, "n_buffer": min(fmt.n_tti, room)}.items()
    yield "code_blocks", fmt.code_blocks
    yield "code_block_size", fmt.code_block_size if fmt.code_blocks == 1 else MAX_CODE_BLOCK
    # The smallest block has the most.
    yield "fillers", Format(1, "qpsk", 2, channel=Channel.GENERIC).fillers
    parity = min(n_sys, -(-room // 3)), -(-n_data // 2)
    for stream, a, stored, sent in (
        ("sys", 1, n_sys, n_data),
        ("p1", 2, *parity),
        ("p2", 1, *parity),
    ):
        sent = sent if design.supports.repetition else min(sent, stored)
        yield from {f"n_{stream}": stored, f"nt_{stream}": sent}.items()
        yield from {f"e_ini_{stream}": a * stored, f"e_plus_{stream}": a * stored}.items()
        yield f"e_minus_{stream}", a * max(stored, sent)


def _versions(modulation: Modulation, any_version: bool) -> Iterator[tuple[str, int]]:
    for xrv in range(len(XRV_TABLES[modulation])):
        version = Version.from_xrv(xrv, modulation)
        yield from version_fields(version, modulation).items()
        yield from {"xrv": xrv, "b": version.b(modulation) or 0, "r_max": version.r_max}.items()
    if any_version:
        pairs = modulation.bits_per_symbol // 2
        yield from {
            "r": 3,
            "r_max": 4,
            "order": factorial(pairs) - 1,
            "invert": 2**pairs - 1,
        }.items()

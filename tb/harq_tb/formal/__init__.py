"""Properties of the RTL for SymbiYosys. docs/signoff.md explains how they fit together."""

from functools import partial

from . import adder, fabric, first_stage, handshake, mapping, partitions, second_stage, writes
from .harness import FormalHarness, Theorem

__all__ = ["THEOREMS", "FormalHarness", "Theorem"]

_WRITES = (
    "From the second clock after a reset, every write to {} lies in the block of the current job,"
    " which is no READ, if each block fits the capacity and is N_sys + N_p1 + N_p2 long, and the"
    " second stage stays inside the streams and runs only from its start to its last beat."
)
_OVERLAP = (
    " With overlap, none lies in the block that is being read out, if only an ALLOCATE gives an"
    " address to another process. Each read of the read-out or the combiner reaches its own row."
)

THEOREMS = {
    "handshake": Theorem(
        "On all outputs of every core but the controller, built for HS-DSCH with 19,200 soft"
        " values, valid and the payload hold until ready, from any state and for any inputs and"
        " memory contents.",
        handshake.cores,
        depth=2,
        reset=False,
    ),
    "controller_handshake": Theorem(
        "On both outputs of the version controller, valid and the payload hold until ready, for any"
        " inputs, tables and results of its dividers.",
        handshake.controller,
        depth=2,
        cover_depth=60,
    ),
    "buffers": Theorem(
        "The fabric's held, registered, skid and queued (4 deep, and not overfilled) pass bytes in"
        " order, lose and repeat none, and keep the handshake, under any stalls.",
        fabric.buffers,
        depth=2,
    ),
    "fork": Theorem(
        "A fork of three gives each beat exactly once to the branches that want it, and keeps the"
        " handshake if its source does, under any stalls.",
        fabric.fork,
        depth=2,
    ),
    "saturation": Theorem(
        "The combiner writes the exact sum of its two operands, clipped symmetrically, from any"
        " state and at every soft width from 3 to 14 bits.",
        adder.saturation,
        depth=2,
        reset=False,
    ),
    "round_trip": Theorem(
        "For every symbol, modulation, order and inversion, the demapper gives nonzero soft values"
        " whose signs are the mapper's bits, in a block of one symbol at the default widths and a"
        f" gain of {mapping.GAIN}, without noise or stalls.",
        mapping.round_trip,
        depth=mapping.CLOCKS,
        bounded=True,
    ),
    "first_stage": Theorem(
        "The first stage keeps the bits that the specification's loop keeps, for every N_IR, every"
        f" N_sys up to {first_stage.MAX_N_SYS} and any stalls, if it is started only when idle and"
        " its geometry stands still.",
        first_stage.first_stage,
        depth=3,
    ),
    "second_stage": Theorem(
        f"The second stage, narrowed to {second_stage.WIDTH} bits, sends from each stream the bits"
        " that the specification's loop sends, for every modulation and version with N_sys up to"
        f" {second_stage.MAX_N_SYS} and N_data up to {second_stage.MAX_N_DATA}, in one job without"
        " stalls.",
        second_stage.second_stage,
        depth=second_stage.CLOCKS,
        bounded=True,
        cover_depth=second_stage.CLOCKS,
    ),
    "partitions": Theorem(
        "The process table's partitions are disjoint and fit the default capacity, and it places"
        " each legal COMBINE inside that of its process, for any jobs that keep the handshake.",
        partitions.partitions,
        depth=3,
    ),
    "writes": Theorem(
        _WRITES.format(f"a buffer of {writes.CAPACITY} values in {writes.BANKS} banks"),
        partial(writes.writes, single_port=False, overlap=False),
        depth=3,
    ),
    "single_port_writes": Theorem(
        _WRITES.format(f"a buffer of {writes.CAPACITY} values in {writes.BANKS} single-port banks"),
        partial(writes.writes, single_port=True, overlap=False),
        depth=3,
    ),
    "overlapped_writes": Theorem(
        _WRITES.format(f"{writes.CAPACITY} values in {writes.BANKS} banks") + _OVERLAP,
        partial(writes.writes, single_port=False, overlap=True),
        depth=3,
    ),
    "overlapped_single_port_writes": Theorem(
        _WRITES.format(f"{writes.CAPACITY} values in {writes.BANKS} single-port banks") + _OVERLAP,
        partial(writes.writes, single_port=True, overlap=True),
        depth=3,
    ),
}

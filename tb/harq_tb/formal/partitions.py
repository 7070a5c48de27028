"""The process table keeps the partitions apart, and each block inside that of its process."""

from amaranth import Array, Cat, Mux, Signal, Value

from harq_rtl import Op, Parameters
from harq_rtl.buffer.process_table import ProcessTable
from harq_rtl.fabric.streams import moves
from harq_rtl.job import ADDRESS, is_legal

from .handshake import keeps_the_rule
from .harness import FormalHarness
from .probe import Probe

PARAMETERS = Parameters()


def partitions(h: FormalHarness) -> None:
    m, table = h.m, ProcessTable(PARAMETERS)
    inside, sink, source = h.add("table", table), table.sink, table.source
    given, job = sink.p, source.p
    process, op = given.descriptor.process, given.descriptor.op
    h.free(sink.valid, sink.p)
    h.assume("sink_holds", keeps_the_rule(h, sink))
    h.free(source.ready)

    # Process p owns bounds[p] up to bounds[p + 1], by the allocations that have come out legal.
    count = Signal(range(PARAMETERS.processes + 1))
    bounds = Array([0, *(Signal(ADDRESS) for _ in range(PARAMETERS.processes))])
    low, high = bounds[process], bounds[process + 1]
    allocates = source.valid & is_legal(job) & (op == Op.ALLOCATE)
    combines = source.valid & is_legal(job) & (op == Op.COMBINE)
    with m.If(allocates & source.ready):
        m.d.sync += count.eq(process + 1)
        for p in range(PARAMETERS.processes):
            with m.If(process == p):
                m.d.sync += bounds[p + 1].eq(job.end)

    for p in range(PARAMETERS.processes):
        in_order = (bounds[p] < bounds[p + 1]) & (bounds[p + 1] <= PARAMETERS.capacity)
        h.claim(f"partition_{p}_follows_and_fits", in_order, p < count)
    asked = (job.start == low) & (job.end == job.start + given.descriptor.n_ir)
    h.claim("partition_is_as_asked", asked, allocates)
    h.claim("block_is_inside", (process < count) & (job.start == low) & (job.end <= high), combines)
    h.claim("block_is_n_buffer_long", job.end == job.start + given.n_buffer, combines)
    h.claim("geometry_is_the_blocks", job.geometry == given.geometry, combines)
    h.cover("fills_a_partition", combines & (job.end == high))
    h.cover("allocates_a_second", allocates & (process == 1))
    too_long = is_legal(given) & ~is_legal(job) & (process < count) & (op == Op.COMBINE)
    h.cover("refuses_a_block", moves(source) & too_long)

    _add_invariants(h, inside, count, bounds)


def _add_invariants(h: FormalHarness, inside: Probe, count: Value, bounds: Array) -> None:
    """For the induction: the table's entries and registers agree with `count` and `bounds`."""
    sink, source = inside.component.sink, inside.component.source
    fields, process, legal = sink.p.descriptor, sink.p.descriptor.process, inside["cause"] == 0
    allocates, combines = fields.op == Op.ALLOCATE, fields.op == Op.COMBINE
    start, end = inside["start"], inside["end"]
    *steps, _ = inside.steps()
    h.claim("one_step_at_a_time", sum(steps) + source.valid == inside["busy"])
    h.claim("busy_with_a_job", sink.valid, inside["busy"])

    fits = (process <= count) & (start < end) & (end <= PARAMETERS.capacity)
    is_inside = (process < count) & (end <= bounds[process + 1])
    for name, holds in {
        "exists": inside["exists"] == (process < count),
        "start": (process > count) | (start == bounds[process]),
        "limit": (process >= count) | (inside["limit"] == bounds[process + 1]),
        "end": end == start + Mux(allocates, fields.n_ir, sink.p.n_buffer),
        "cause": ~legal | (~allocates | fits) & (~combines | is_inside),
    }.items():
        later = (step for step in steps if step.duid > inside[name].duid)
        h.claim(f"{name}_agrees", holds, Cat(*later, source.valid).any())

    # The tables change before the job leaves.
    written = (steps[-1] | source.valid) & legal
    h.claim("count_agrees", inside["allocated"] == Mux(written & allocates, process + 1, count))
    h.claim("count_fits", count <= PARAMETERS.processes)
    for p in range(PARAMETERS.processes):
        expected = Mux(written & allocates & (process == p), end, bounds[p + 1])
        h.claim(f"end_{p}_agrees", (inside / "ends").word(p) == expected, p < inside["allocated"])
    block = (inside / "blocks").word(process)
    h.claim("block_agrees", block.geometry == sink.p.geometry, written & combines)

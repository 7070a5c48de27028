"""A read-out and the jobs that run beside it leave each other alone."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from amaranth import Array, Cat, Const, Signal, Value
from amaranth.lib import data
from amaranth.lib.memory import Memory
from amaranth.utils import exact_log2

from harq_rtl import Op
from harq_rtl.buffer.banks import Banks, shuffled
from harq_rtl.buffer.combining import MARKED_JOB
from harq_rtl.fabric.streams import moves
from harq_rtl.job import ADDRESS, has_op

from .harness import FormalHarness
from .probe import Probe


class _Place(NamedTuple):
    """A register on the jobs' way."""

    covers: Value
    """Whether it has a job whose block holds the watched address."""
    process: Value
    is_marked: Value


def check_read_outs(h: FormalHarness, inside: Probe, writes: Sequence[tuple[Value, Value]]) -> None:
    """Watch any one address, which has one owner from one ALLOCATE to the next.

    `writes` has each bank's enable and address.
    """
    jobs, watched = inside.component.job, h.constant(ADDRESS)
    owner, new_owner = (Signal.like(jobs.p.descriptor.process) for _ in range(2))
    allocates = has_op(jobs.p, Op.ALLOCATE)
    h.free(new_owner)
    with h.m.If(moves(jobs) & allocates):
        h.m.d.sync += owner.eq(new_owner)

    def covers(valid: Value, job: data.View) -> Value:
        end = job.start + job.geometry.n_sys + job.geometry.parity
        return h.wire(valid & (job.start <= watched) & (watched < end))

    def place(name: str, is_there: Value) -> _Place:
        valid, job = inside[f"{name}__valid"] & is_there, MARKED_JOB(inside[f"{name}__payload"])
        return _Place(covers(valid, job), job.descriptor.process, valid & job.follows_allocation)

    is_owned = jobs.p.descriptor.process == owner
    h.assume("has_one_owner", is_owned, covers(jobs.valid & ~allocates, jobs.p))
    stays = ~inside.signals("job__ready")[-1]
    reading, job = place("reading", Const(1)), place("job", stays)
    hit = Cat(enable & (address == watched) for enable, address in writes).any()
    h.claim("read_out_is_not_written", ~hit, reading.covers)
    is_writing = Cat(enable for enable, _ in writes).any()
    h.cover("writes_during_a_read_out", is_writing & (inside / "reader").component.read.enable)

    # For the induction: two jobs that hold the address share a process, or a mark lies between.
    entrance = _Place(Const(1), owner, inside["allocated"])
    way = [reading, job, place("next_job", Const(1)), entrance]
    for first, last in combinations(range(len(way)), 2):
        is_marked = Cat(each.is_marked for each in way[first + 1 : last + 1]).any()
        agrees = is_marked | (way[first].process == way[last].process)
        h.claim(f"owner_{first}_{last}_agrees", agrees, way[first].covers & way[last].covers)
    is_apart = ~job.is_marked & (job.process != reading.process)
    h.claim("starts_apart", is_apart, inside["started"] & stays & inside["reading__valid"])


def check_ports(h: FormalHarness, banks: Banks, memories: Sequence[Memory], settled: Value) -> None:
    """A clock after a read on either port, its bank reads its row."""
    bits = exact_log2(len(memories))
    ports = [memory.read_ports[0] for memory in memories]
    for name, read in ("first", banks.read), ("second", banks.second_read):
        address = h.past(shuffled(read.address, bits))
        row = Array(port.addr for port in ports)[address[:bits]]
        is_read = row == address[bits:][: len(ports[0].addr)]
        is_read &= Array(port.en for port in ports)[address[:bits]]
        h.claim(f"{name}_port_reads_its_row", is_read, h.past(read.enable) & settled)
    h.cover("both_ports_read", banks.read.enable & banks.second_read.enable)

"""Every write to a bank of the soft buffer falls inside the block of the job at hand."""

from itertools import zip_longest
from unittest.mock import patch

from amaranth import Array, Cat, Const, Signal, Value
from amaranth.lib import data
from amaranth.utils import exact_log2

from harq_rtl import Op, Parameters
from harq_rtl.addressing.collection import PARITY_2
from harq_rtl.addressing.second_stage import SecondStage
from harq_rtl.buffer.banks import shuffled
from harq_rtl.buffer.combining import SoftCombining
from harq_rtl.buffer.reader import REQUEST
from harq_rtl.fabric.streams import moves
from harq_rtl.job import JOB

from .harness import FormalHarness
from .overlap import check_ports, check_read_outs
from .probe import Probe

CAPACITY = 250
BANKS = 4


def writes(h: FormalHarness, *, single_port: bool, overlap: bool) -> None:
    built = Parameters(capacity=CAPACITY, single_port=single_port, overlap=overlap)
    combining = SoftCombining(built)
    # So small a buffer would otherwise have one bank.
    with patch("harq_rtl.buffer.banks.MAX_FLUSH_CLOCKS", -(-CAPACITY // BANKS)):
        inside = h.add("combining", combining)
    h.free(combining.job.valid, combining.job.p, combining.source.ready)
    h.free(combining.sink.valid, combining.sink.p)
    h.assume("jobs_are_placed", _is_placed(combining.job.p), combining.job.valid)
    job, has_job = _job(inside["job__payload"]), inside["job__valid"]
    walking = _any_walk(h, (inside / "combiner").cut("second_stage"), job.geometry)

    banks = list((inside / "banks").cut_memories())
    # A write that is on its way during a reset still lands, when no process is allocated.
    settled, enables, addresses = h.past(Const(1)), [], []
    for number, bank in enumerate(banks):
        (port,) = bank.write_ports
        address = port.addr * len(banks) + number
        addresses.append(shuffled(address, exact_log2(BANKS)) if overlap else address)
        inner = _is_inside(addresses[-1], job)
        h.claim(f"bank_{number}_is_inside", has_job & _writes(job) & inner, port.en & settled)
        h.free(*(each.data for each in bank.read_ports))
        enables.append(port.en & settled)
    flusher, combiner, reader = (inside / name for name in ("flusher", "combiner", "reader"))
    h.cover("flushes_a_row", sum(enables) == BANKS)
    h.cover("flushes_a_value", (sum(enables) == 1) & flusher["running"])
    h.cover("combines", (sum(enables) == 1) & h.past(combiner.component.done) & (job.start != 0))

    # For the induction: the job is in one place at a time, and every address on its way is inside.
    writing = [
        *(flusher.component.start, flusher["running"], flusher.component.done),
        *(combiner.component.start, walking, *_last_beats(combiner / "pipeline", "last")),
    ]
    walker = reader / "first_stage"
    reading = [
        *(reader.component.start, walker["priming"], walker.component.source.valid),
        *_last_beats(reader / "pipeline", "last", "whole"),
    ]
    leaving = inside.signals("job__ready")[-1]
    if overlap:
        reading += [
            *(
                (reader[f"{name}__valid"] & request.last & request.whole)
                for name in ("request", "request_spare")
                for request in [REQUEST(reader[f"{name}__payload"])]
            ),
            *_last_beats(reader / "granted", "last", "whole"),
            inside["reading__ready"],
        ]
        h.claim("one_read_out", sum(reading) == inside["reading__valid"])
        reading = [inside["to_reading__valid"]]
        h.claim("only_reads_move_on", (job.descriptor.op & Op.READ).any(), reading[0])
        check_read_outs(h, inside, list(zip(enables, addresses, strict=True)))
        check_ports(h, (inside / "banks").component, banks, settled)
    h.claim("one_place", sum(writing) + sum(reading) + leaving == inside["started"])
    h.claim("started_a_job", has_job, inside["started"])
    h.claim("reads_do_not_write", _writes(job), sum(writing))
    flush = flusher.component.write
    h.claim("flush_is_inside", _is_inside(flush.address, job), flush.enable)
    valids = (combiner / "pipeline").signals(r"valid_\d+")
    lasts = _last_beats(combiner / "pipeline", "last")
    for k, valid in enumerate(valids):
        h.claim(f"stage_{k}_is_ahead_of_the_last", walking | Cat(lasts[: k + 1]).any(), valid)
    middle, offset = combiner.component.middle, (combiner / "pipeline")["offset_1"]
    n_sys, parity = job.geometry.n_sys, job.geometry.parity
    divides = (middle == job.start + n_sys) & (job.end == middle + parity)
    h.claim("middle_divides_the_block", divides, inside["started"] & _writes(job))
    h.claim("offset_is_inside", (offset >= -n_sys) & (offset < parity), valids[0])
    addresses = (combiner / "pipeline").signals(r"address_\d+")
    for address, valid in zip(addresses, valids[1:], strict=True):
        h.claim(f"{address.name}_is_inside", _is_inside(address, job), valid)
    for valid, held in zip(
        inside.signals(".*job__valid"), inside.signals(".*job__payload"), strict=True
    ):
        h.claim(f"{held.name}_is_placed", _is_placed(_job(held)), valid)


def _job(register: Value) -> data.View:
    return JOB(register[: JOB.size])


def _writes(job: data.View) -> Value:
    return job.descriptor.op != Op.READ


def _is_inside(address: Value, job: data.View) -> Value:
    return (job.start <= address) & (address < job.end)


def _is_placed(job: data.View) -> Value:
    """What the process table's theorem gives, if N_buffer is the sum of the streams' lengths."""
    end = job.start + job.geometry.n_sys + job.geometry.parity
    return ~_writes(job) | (job.end == end) & (end <= CAPACITY)


def _any_walk(h: FormalHarness, walker: SecondStage, geometry: data.View) -> Value:
    """Stand in for the second stage, with any positions in the streams. Tells if it is walking."""
    source, position, walking = walker.source, walker.source.p.data, Signal()
    h.m.d.sync += walking.eq(walker.start | walking & ~(moves(source) & source.p.last))
    h.free(source.valid, source.p)
    lengths = Array([geometry.n_sys, geometry.parity >> 1, (geometry.parity + 1) >> 1])
    inner = (position.stream <= PARITY_2) & (position.index < lengths[position.stream])
    h.assume("walks_inside_the_streams", walking & inner, source.valid)
    return walking


def _last_beats(pipeline: Probe, *flags: str) -> list[Value]:
    """For each stage of a worker's pipeline, whether it holds the beat that ends the job."""
    columns = [pipeline.signals(rf"{name}_\d+") for name in ("valid", *flags)]
    return [Cat(stage).all() for stage in zip_longest(*columns, fillvalue=Const(1))]

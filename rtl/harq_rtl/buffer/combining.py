"""The soft buffer's datapath: a job is combined, or read out, or both in turn."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, stream
from amaranth.lib.wiring import flipped

from ..addressing.segments import longest_segment
from ..datapaths.datapath import Datapath
from ..descriptors import Op
from ..fabric.streams import connect, handed_on, held, moves
from ..job import JOB, has_op, is_legal
from ..layouts import soft_triple, soft_value
from ..parameters import Parameters
from .banks import MAX_FLUSH_CLOCKS, Banks
from .combiner import Combiner
from .flusher import Flusher
from .reader import Reader
from .worker import Worker

MARKED_JOB = data.StructLayout({**JOB.members, "follows_allocation": 1})


class SoftCombining(Datapath):
    """Takes a block for each COMBINE job, and gives one for each READ job.

    If it `reads_back`, there are no READ jobs, and each COMBINE ends with a read-out.

    With `overlap`, a read-out moves on to a register of its own, and the next job starts beside
    it. That job waits if it might write where the read-out reads: if it is of the same process,
    or if the partitions have changed in between.
    """

    def __init__(self, parameters: Parameters, reads_back: bool = False) -> None:
        self._reads_back = reads_back
        super().__init__(parameters, soft_value, soft_triple)

    def takes(self, job: data.View) -> Value:
        """Whether it must be given `job`."""
        if self._parameters.overlap:
            return is_legal(job)
        return is_legal(job) & ~has_op(job, Op.ALLOCATE)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.banks = banks = Banks(self._parameters)
        m.submodules.flusher = flusher = Flusher(self._parameters)
        m.submodules.combiner = combiner = Combiner(self._parameters)
        m.submodules.reader = reader = Reader(self._parameters)
        connect(m, flipped(self.sink), combiner.sink)
        connect(m, reader.source, flipped(self.source))

        # A deinterleaver fills during the read-out and the flush. Where a segment takes longer, or
        # overlap leaves it the flush alone, one more register lets the next block start earlier.
        overlap = self._parameters.overlap
        job = _marked(m, self.job) if overlap else self.job
        if overlap or longest_segment(self._parameters.channels) > MAX_FLUSH_CLOCKS:
            job = held(m, job, "next_job")
        job = held(m, job, "job")

        is_due = Signal() if overlap else job.valid
        started = Signal()
        # Only COMBINE and READ get this far, so one bit tells them apart.
        start, reads = is_due & ~started, (job.p.descriptor.op & Op.READ).any()
        to_read = combiner.done if self._reads_back else start & reads
        if overlap:
            reading, to_read = handed_on(m, job.p, to_read, "reading")
            is_apart = reading.p.descriptor.process != job.p.descriptor.process
            _employ(m, job.p, "middle", banks.value, flusher, combiner)
            _employ(m, reading.p, "reading_middle", banks.second_value, reader)
            m.d.comb += [
                is_due.eq(job.valid & (~reading.valid | is_apart & ~job.p.follows_allocation)),
                banks.read.eq(combiner.read),
                banks.second_read.eq(reader.read),
                reader.is_free.eq(banks.is_free),
            ]
            m.d.sync += reading.ready.eq(reader.done)
            leaves = to_read
        else:
            _employ(m, job.p, "middle", banks.value, flusher, combiner, reader)
            m.d.comb += banks.read.eq(Mux(reader.read.enable, reader.read, combiner.read))
            leaves = reader.done

        m.d.comb += banks.write.eq(Mux(flusher.write.enable, flusher.write, combiner.write))
        m.d.sync += [
            started.eq(is_due & ~job.ready),
            reader.start.eq(to_read),
            flusher.start.eq(start & ~reads & job.p.flush),
            combiner.start.eq(start & ~reads & ~job.p.flush | flusher.done),
            job.ready.eq(leaves if self._reads_back else leaves | combiner.done),
        ]
        return m


def _marked(m: Module, jobs: stream.Interface) -> stream.Interface:
    """Drop each ALLOCATE at once, and mark the next job that is none."""
    marked = stream.Signature(MARKED_JOB).create(path=("marked",))
    allocates, allocated = has_op(jobs.p, Op.ALLOCATE), Signal()
    m.d.comb += [
        marked.valid.eq(jobs.valid & ~allocates),
        Value.cast(marked.p).eq(Cat(jobs.p, allocated)),
        jobs.ready.eq(marked.ready | allocates),
    ]
    with m.If(moves(jobs)):
        m.d.sync += allocated.eq(allocates)
    return marked


def _employ(m: Module, job: data.View, name: str, value: Value, *workers: Worker) -> None:
    """Give the workers their job, its middle in a register of that name, and the banks' value."""
    middle = Signal.like(job.start, name=name, reset_less=True)
    m.d.sync += middle.eq(job.start + job.geometry.n_sys)
    for worker in workers:
        m.d.comb += [
            worker.job.eq(Value.cast(job)),
            worker.middle.eq(middle),
            worker.value.eq(value),
        ]

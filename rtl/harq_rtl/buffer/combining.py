"""The soft buffer's datapath: one job at a time has the banks."""

from amaranth import Module, Signal, signed

from ..datapaths.datapath import Datapath
from ..descriptors import Op
from ..fabric.streams import held, pipe
from ..parameters import Parameters
from .banks import Banks
from .combiner import Combiner
from .flusher import Flusher
from .ledger import has_op
from .reader import Reader, triple_layout


class Combining(Datapath):
    """Takes a block for each COMBINE job, and gives one for each READ job."""

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        super().__init__(signed(parameters.fixed_point.soft_width), triple_layout(parameters))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.banks = banks = Banks(self._parameters)
        m.submodules.flusher = flusher = Flusher(self._parameters)
        m.submodules.combiner = combiner = Combiner(self._parameters)
        m.submodules.reader = reader = Reader(self._parameters)
        pipe(m, self.sink, combiner.sink)
        pipe(m, reader.source, self.source)

        # A read-out waits in the first register, so that the next block can start upstream.
        job = held(m, held(m, self.job, "next_job"), "job")
        for worker in (flusher, combiner, reader):
            m.d.comb += [worker.job.eq(job.p), worker.value.eq(banks.value)]
        for worker in (combiner, reader):
            with m.If(worker.read.enable):
                m.d.comb += banks.read.eq(worker.read)
        for worker in (flusher, combiner):
            with m.If(worker.write.enable):
                m.d.comb += banks.write.eq(worker.write)

        started = Signal()
        start, reads = job.valid & ~started, has_op(job.p, Op.READ)
        m.d.sync += [
            started.eq(job.valid & ~job.ready),
            reader.start.eq(start & reads),
            flusher.start.eq(start & ~reads & job.p.flush),
            combiner.start.eq(start & ~reads & ~job.p.flush | flusher.done),
            job.ready.eq(reader.done | combiner.done),
        ]
        return m

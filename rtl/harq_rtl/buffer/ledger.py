"""Where each HARQ process lies in the soft buffer, and which block it holds."""

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from harq_golden.signalling.control import MAX_PROCESSES

from ..descriptors import DESCRIPTOR, Op
from ..fabric.logic import select
from ..fabric.program import Program
from ..fabric.streams import moves
from ..job import ADDRESS, GEOMETRY, JOBS
from ..parameters import Parameters

_BLOCK = data.StructLayout(
    {name: DESCRIPTOR[name].shape for name in ("tb_size", "channel")} | {"geometry": GEOMETRY}
)


def has_op(job: data.View, op: Op) -> Value:
    return job.descriptor.op == op


def _identity(block: data.View) -> Value:
    return Cat(block.tb_size, block.channel, block.geometry.n_buffer)


class Ledger(wiring.Component):
    """Carries out allocations, and completes the other jobs with their place in the memory.

    A job that would leave its process's partition comes out illegal.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        super().__init__({"sink": In(JOBS), "source": Out(JOBS)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        job = self.source.p
        fields, geometry = job.descriptor, job.geometry
        process = fields.process
        allocated = Signal(range(MAX_PROCESSES + 1))
        filled = Signal(MAX_PROCESSES)
        busy = Signal()
        m.d.comb += self.sink.ready.eq(~busy)

        # A partition starts where the one before it ends.
        m.submodules.ends = ends = Memory(shape=ADDRESS, depth=MAX_PROCESSES, init=[])
        m.submodules.blocks = blocks = Memory(shape=_BLOCK, depth=MAX_PROCESSES, init=[])
        previous_end, own_end, new_end = ends.read_port(), ends.read_port(), ends.write_port()
        stored, new_block = blocks.read_port(), blocks.write_port()
        m.d.comb += [
            previous_end.addr.eq(process - 1),
            *(port.addr.eq(process) for port in (own_end, new_end, stored, new_block)),
            new_block.data.eq(Cat(fields.tb_size, fields.channel, geometry)),
        ]

        program = Program(m, moves(self.sink), ADDRESS)
        program.assign(Cat(job, busy), Cat(self.sink.p, 1))
        exists = program.let("exists", process < allocated)
        holds_block = program.let("holds_block", exists & filled.bit_select(process, 1))
        program.assign(job.starts[0], select(process == 0, (previous_end.data, 0)))
        same = _identity(stored.data) == _identity(new_block.data)
        same_block = program.let("same_block", holds_block & same)
        program.assign(job.flush, fields.new_data | ~same_block)
        size = select(has_op(job, Op.ALLOCATE), (geometry.n_buffer, fields.n_ir))
        end = program.let("end", job.starts[0] + size)
        m.d.comb += new_end.data.eq(end)

        may_allocate = (process <= allocated) & (process < self._parameters.processes)
        legal = {
            Op.COMBINE: job.legal & exists & (end <= own_end.data),
            Op.READ: holds_block,
            Op.ALLOCATE: may_allocate & (fields.n_ir != 0) & (end <= self._parameters.capacity),
        }
        program.assign(job.legal, Cat(has_op(job, op) & legal[op] for op in Op).any())

        with m.If(program.now & job.legal):
            with m.If(has_op(job, Op.COMBINE)):
                m.d.comb += new_block.en.eq(1)
                m.d.sync += filled.bit_select(process, 1).eq(1)
            with m.If(has_op(job, Op.READ)):
                m.d.sync += geometry.eq(stored.data.geometry)
            with m.If(has_op(job, Op.ALLOCATE)):
                m.d.comb += new_end.en.eq(1)
                m.d.sync += [allocated.eq(process + 1), filled.bit_select(process, 1).eq(0)]
        program.pause()

        for stream in (1, 2):
            before = stream - 1
            program.assign(job.starts[stream], job.starts[before] + geometry.lengths[before])
        program.assign(self.source.valid, 1)
        with m.If(moves(self.source)):
            m.d.sync += [self.source.valid.eq(0), busy.eq(0)]
        return m

"""Where each HARQ process lies in the soft buffer, and which block it holds."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from harq_golden.signalling.control import MAX_PROCESSES

from ..descriptors import DESCRIPTOR, Op
from ..fabric.logic import exceeds, split
from ..fabric.program import Program
from ..fabric.ram import table_ram
from ..fabric.streams import moves
from ..job import GEOMETRY, JOBS
from ..parameters import Parameters

_BLOCK = data.StructLayout(
    {name: DESCRIPTOR[name].shape for name in ("tb_size", "channel")} | {"geometry": GEOMETRY}
)


def has_op(job: data.View, op: Op) -> Value:
    return job.descriptor.op == op


def _identity(block: data.View) -> Value:
    return Cat(block.tb_size, block.channel, block.geometry.parity)


class ProcessTable(wiring.Component):
    """Carries out allocations, and completes the other jobs with their place in the memory.

    A job that would leave its process's partition comes out illegal.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        super().__init__({"sink": In(JOBS), "source": Out(JOBS)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        given, job = self.sink.p, self.source.p
        fields, capacity = given.descriptor, self._parameters.capacity
        process = fields.process
        allocated = Signal(range(self._parameters.processes + 1))
        filled = Signal(self._parameters.processes)

        # A partition starts where the one before it ends.
        m.submodules.ends = ends = table_ram(range(capacity + 1), MAX_PROCESSES)
        m.submodules.blocks = blocks = table_ram(_BLOCK, MAX_PROCESSES)
        previous_end, own_end, new_end = ends.read_port(), ends.read_port(), ends.write_port()
        stored, new_block = blocks.read_port(), blocks.write_port()
        m.d.comb += [
            previous_end.addr.eq(process - 1),
            *(port.addr.eq(process) for port in (own_end, new_end, stored, new_block)),
            new_block.data.eq(Cat(fields.tb_size, fields.channel, given.geometry)),
        ]

        # The job stays in `sink` until its completed form is taken.
        busy = Signal()
        m.d.sync += busy.eq(self.sink.valid & ~self.sink.ready)
        m.d.comb += self.sink.ready.eq(moves(self.source))
        program = Program(m, self.sink.valid & ~busy)
        exists = program.let("exists", process < allocated)
        holds_block = program.let("holds_block", exists & filled.bit_select(process, 1))
        # Block RAM is slow to read, and leaves time to compare only a byte.
        changes = _identity(stored.data) ^ _identity(new_block.data)
        changed = program.let("changed", Cat(each.any() for each in split(changes, 8)))
        flush = program.let("flush", fields.new_data | ~holds_block | changed.any())
        start = program.let("start", Mux(process == 0, 0, previous_end.data))
        limit = program.let("limit", own_end.data)
        end = program.let(
            "end", start + Mux(has_op(given, Op.ALLOCATE), fields.n_ir, given.n_buffer)
        )
        m.d.comb += new_end.data.eq(end)

        may_allocate = (process <= allocated) & (process < self._parameters.processes)
        rules = {
            Op.COMBINE: given.legal & exists & (end <= limit),
            Op.READ: holds_block,
            Op.ALLOCATE: may_allocate & (fields.n_ir != 0) & ~exceeds(end, capacity),
        }
        legal = program.let("legal", Cat(has_op(given, op) & rules[op] for op in Op).any())

        with m.If(program.now & legal):
            with m.If(has_op(given, Op.COMBINE)):
                m.d.comb += new_block.en.eq(1)
                m.d.sync += filled.bit_select(process, 1).eq(1)
            with m.If(has_op(given, Op.ALLOCATE)):
                m.d.comb += new_end.en.eq(1)
                m.d.sync += [allocated.eq(process + 1), filled.bit_select(process, 1).eq(0)]
        # A COMBINE reads back the geometry that it wrote, as a READ does.
        program.pause()
        program.assign(self.source.valid, 1)
        with m.If(moves(self.source)):
            m.d.sync += self.source.valid.eq(0)
        m.d.comb += [
            job.eq(given),
            job.legal.eq(legal),
            job.geometry.eq(stored.data.geometry),
            job.start.eq(start),
            job.end.eq(end[: len(start)]),
            job.flush.eq(flush),
        ]
        return m

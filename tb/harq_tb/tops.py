"""Top levels that exist only for the benches."""

from amaranth import Cat, Module, Mux, ResetInserter, Signal
from amaranth.lib import wiring

from harq_rtl import DESCRIPTOR
from harq_rtl.cores.core import Core
from harq_rtl.fabric.streams import beats, connect, fork, held, moves
from harq_rtl.job import JOBS, PLACE, is_legal
from harq_rtl.layouts import bit
from harq_rtl.turbo.interleaved_order import InterleavedOrder
from harq_rtl.turbo.interleaver_tables import InterleaverTables


class TurboInterleaver(Core):
    """The codec's interleaver alone. It takes no block, and gives the order of one code block."""

    _beats = bit, lambda _: PLACE

    def elaborate(self, platform: object) -> Module:
        m, source = Module(), self.source
        planned, framer = self._plan(m, block=True), self._frame(m, has_block=lambda job: 0)
        legal = JOBS.create()
        fork(m, planned, [(framer.job, 1), (legal, is_legal(planned.p))])
        connect(m, framer.status, wiring.flipped(self.status))
        job, is_set_up, is_running, count = held(m, legal), Signal(), Signal(), Signal(PLACE)
        m.submodules.tables = tables = InterleaverTables()
        m.submodules.order = order = ResetInserter(~is_running)(InterleavedOrder())
        m.d.comb += [
            tables.start.eq(job.valid & ~is_set_up),
            tables.last_bit.eq(job.p.segmentation.last_bit),
            order.tables.eq(tables.tables),
            source.valid.eq(is_running & order.source.valid),
            source.p.eq(Mux(source.valid, Cat(order.source.p, count == tables.last_bit), 0)),
            order.source.ready.eq(source.ready),
            job.ready.eq(moves(source) & source.p.last),
        ]
        m.d.sync += [
            is_set_up.eq(job.valid & ~job.ready),
            is_running.eq(tables.done | is_running & ~job.ready),
            count.eq(Mux(is_running, count + moves(source), 0)),
        ]
        return m


class WithIdleSink(wiring.Component):
    """A core that takes no block, with all four ports.

    The controller has no `source` either, so that gives the descriptors that it has `completed`.
    """

    def __init__(self, core: wiring.Component) -> None:
        self._core, members = core, core.signature.members
        ports = {name: members[name] for name in ("descriptor", "status")}
        source = members["source"] if "source" in members else wiring.Out(beats(DESCRIPTOR))
        super().__init__(ports | {"sink": wiring.In(beats(1)), "source": source})

    def elaborate(self, platform: object) -> Module:
        m, core = Module(), self._core
        is_controller = "completed" in core.signature.members
        m.submodules["controller" if is_controller else "encoder"] = core
        connect(m, wiring.flipped(self.descriptor), core.descriptor)
        connect(m, core.status, wiring.flipped(self.status))
        if is_controller:
            m.d.comb += [
                self.source.p.data.eq(core.completed.p),
                self.source.p.last.eq(1),
                self.source.valid.eq(core.completed.valid),
                core.completed.ready.eq(self.source.ready),
            ]
        else:
            connect(m, core.source, wiring.flipped(self.source))
        m.d.comb += self.sink.ready.eq(0)
        return m

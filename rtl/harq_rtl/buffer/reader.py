"""Reads a process out in decoder order."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib.wiring import Out, flipped

from ..addressing.collection import PARITY_1, PARITY_2, SYSTEMATIC
from ..addressing.first_stage import FirstStage
from ..fabric.pipeline import Pipeline
from ..fabric.streams import beats, queued
from ..layouts import soft_triple
from ..parameters import Parameters
from .worker import Worker

_QUEUE_DEPTH = 16


class Reader(Worker):
    """One clock for each stored value. What the first stage punctured reads 0, at no cost."""

    def __init__(self, parameters: Parameters) -> None:
        super().__init__(parameters, source=Out(beats(soft_triple(parameters))))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.first_stage = walk = FirstStage(self._parameters)
        places = walk.source.p.data
        stream = Signal(2)
        room = Signal()

        to_parity_1 = (stream == SYSTEMATIC) & places[PARITY_1].kept
        to_parity_2 = (stream != PARITY_2) & places[PARITY_2].kept
        whole = ~to_parity_1 & ~to_parity_2
        m.d.comb += [
            walk.start.eq(self.start),
            walk.geometry.eq(self.job.geometry),
            walk.source.ready.eq(room & whole),
        ]
        p = Pipeline(m, "pipeline", walk.source.valid & room)
        with m.If(p.valid):
            m.d.sync += stream.eq(Mux(whole, SYSTEMATIC, Mux(to_parity_1, PARITY_1, PARITY_2)))
        m.d.comb += self.fetch(
            p, stream, places[stream].index, whole=whole, last=walk.source.p.last
        )

        triple = Signal(soft_triple(self._parameters), reset_less=True)
        with m.If(p.valid & (p.stream == SYSTEMATIC)):
            m.d.sync += triple.eq(0)
        with m.If(p.valid):
            m.d.sync += triple[p.stream].eq(self.value)
        p.stage(keep=p.whole)

        # The banks cannot stall, so a read starts only while the queue could take all in flight.
        level = queued(m, Cat(triple, p.last), p.valid, _QUEUE_DEPTH, flipped(self.source))
        m.d.sync += room.eq(level < _QUEUE_DEPTH - 1 - len(p.valids))
        m.d.comb += self.done.eq(p.valid & p.last)
        return m

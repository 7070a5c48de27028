"""Reads a process out in decoder order."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data
from amaranth.lib.stream import Signature
from amaranth.lib.wiring import In, Out, flipped

from ..addressing.collection import PARITY_1, PARITY_2, SYSTEMATIC
from ..addressing.first_stage import FirstStage
from ..fabric.pipeline import Pipeline
from ..fabric.streams import beats, moves, queued, skid
from ..job import ADDRESS
from ..layouts import soft_triple
from ..parameters import Parameters
from .worker import Worker

_QUEUE_DEPTH = 16
REQUEST = data.StructLayout({"address": ADDRESS, "stream": 2, "whole": 1, "last": 1})


class Reader(Worker):
    """One clock for each stored value. What the first stage punctured reads 0, at no cost.

    With `overlap`, a read also waits until the bank at its address `is_free`.
    """

    def __init__(self, parameters: Parameters) -> None:
        super().__init__(parameters, is_free=In(1), source=Out(beats(soft_triple(parameters))))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.first_stage = walk = FirstStage(self._parameters)
        places = walk.source.p.data
        stream = Signal(2)
        overlap = self._parameters.overlap
        room = Signal()

        to_parity_1 = (stream == SYSTEMATIC) & places[PARITY_1].kept
        to_parity_2 = (stream != PARITY_2) & places[PARITY_2].kept
        whole = ~to_parity_1 & ~to_parity_2
        m.d.comb += [
            walk.start.eq(self.start),
            walk.geometry.eq(self.job.geometry),
            walk.source.ready.eq(room & whole),
        ]
        p = Pipeline(m, "pipeline", walk.source.valid & room, advance=room if overlap else 1)
        with m.If(p.valid):
            m.d.sync += stream.eq(Mux(whole, SYSTEMATIC, Mux(to_parity_1, PARITY_1, PARITY_2)))
        self.locate(p, stream, places[stream].index, whole=whole, last=walk.source.p.last)
        credit = Signal() if overlap else room
        if overlap:
            p = _granted(m, p, room, credit & self.is_free)
        m.d.comb += self.fetch(p)

        triple = Signal(soft_triple(self._parameters), reset_less=True)
        with m.If(p.valid & (p.stream == SYSTEMATIC)):
            m.d.sync += triple.eq(0)
        with m.If(p.valid):
            m.d.sync += triple[p.stream].eq(self.value)
        p.stage(keep=p.whole)

        # The banks cannot stall, so a read starts only while the queue could take all in flight.
        level = queued(m, Cat(triple, p.last), p.valid, _QUEUE_DEPTH, flipped(self.source))
        m.d.sync += credit.eq(level < _QUEUE_DEPTH - 1 - len(p.valids))
        m.d.comb += self.done.eq(p.valid & p.last)
        return m


def _granted(m: Module, p: Pipeline, room: Signal, may_read: Value) -> Pipeline:
    """A pipeline that each beat of `p` enters once it `may_read`. `p` moves while it has `room`."""
    located = Signature(REQUEST).create(path=("located",))
    m.d.comb += (located.p[name].eq(getattr(p, name)) for name in REQUEST.members)
    request = skid(m, located, "request")
    m.d.comb += [located.valid.eq(p.valid), room.eq(located.ready), request.ready.eq(may_read)]
    values = {name: request.p[name] for name in REQUEST.members}
    return Pipeline(m, "granted", moves(request), **values)

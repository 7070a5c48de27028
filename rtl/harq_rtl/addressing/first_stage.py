"""The first rate matching, TS 25.212 §4.5.4.2, one coded triple at a time."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..fabric.streams import beats, moves
from ..job import GEOMETRY, LENGTH, longest_stream
from ..parameters import Parameters

PLACES = data.ArrayLayout(data.StructLayout({"index": LENGTH, "kept": 1}), 3)


class FirstStage(wiring.Component):
    """For each coded triple, which of its bits are kept, and where in their streams.

    `geometry` stands still from `start` to the last beat.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._width = longest_stream(parameters).bit_length()
        super().__init__({"start": In(1), "geometry": In(GEOMETRY), "source": Out(beats(PLACES))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        source, n_sys, parity = self.source, self.geometry.n_sys, self.geometry.parity
        places = source.p.data
        priming = Signal()
        m.d.sync += priming.eq(self.start)
        with m.If(priming):
            m.d.sync += source.valid.eq(1)
        with m.If(moves(source) & source.p.last):
            m.d.sync += source.valid.eq(0)

        for place in places:
            index = Signal(self._width, reset_less=True)
            m.d.comb += place.index.eq(index)
            with m.If(self.start):
                m.d.sync += index.eq(0)
            with m.Elif(moves(source) & place.kept):
                m.d.sync += index.eq(index + 1)
        m.d.comb += [places[0].kept.eq(1), source.p.last.eq(places[0].index + 1 == n_sys)]

        # A parity stream earns N_p for each triple, and pays X for each bit that it keeps.
        # e_ini sets its first debt.
        n_p1 = parity[1:]
        net = Signal(signed(self._width + 1), reset_less=True)
        m.d.sync += net.eq(n_p1 - n_sys)
        for stream, debt, odd in ((1, ~(n_sys >> 1).as_signed(), 0), (2, -1, parity[0])):
            credit, kept = Signal.like(net, name=f"credit_{stream}"), places[stream].kept
            m.d.comb += kept.eq(~credit[-1])
            with m.If(self.start):
                m.d.sync += credit.eq(debt)
            with m.Elif(priming | moves(source)):
                m.d.sync += credit.eq(credit + Mux(kept, net, n_p1).as_unsigned() + odd)
        return m

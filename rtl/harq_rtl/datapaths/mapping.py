"""Constellation rearrangement and modulation, TS 25.212 §4.5.7 and TS 25.213 §5.1."""

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed

from ..descriptors import MODULATIONS, PAIR_ORDERS
from ..fabric.logic import select
from ..layouts import bit, sample
from ..parameters import Parameters
from .datapath import BlockPipeline, Datapath


class Mapping(Datapath):
    """One bit a clock in, and one I/Q sample out for each symbol."""

    def __init__(self, parameters: Parameters) -> None:
        self._fixed_point = parameters.fixed_point
        super().__init__(parameters, bit, sample)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        p = BlockPipeline(m, self)
        p.take_input()
        fields = p.job.descriptor

        bits, place = Signal(6), Signal(range(6))
        whole = place == select(fields.modulation, (x.bits_per_symbol - 1 for x in MODULATIONS))
        with m.If(p.enters):
            m.d.sync += [
                bits.bit_select(place, 1).eq(self.sink.p.data),
                place.eq(Mux(whole, 0, place + 1)),
            ]
        p.stage(keep=whole, last=self.sink.p.last)

        pairs = [
            select(fields.order, (bits.word_select(order[k], 2) for order in PAIR_ORDERS))
            ^ fields.invert[k].replicate(2)
            for k in range(3)
        ]
        p.stage(bits=Cat(pairs))
        i, q = (self._level(fields.modulation, p.bits, axis) for axis in range(2))
        p.stage(i=i, q=q)
        p.emit(Cat(p.i, p.q))
        return m

    def _level(self, modulation: Value, bits: Value, axis: int) -> Value:
        shape = signed(self._fixed_point.iq_width)
        levels = []
        for each in MODULATIONS:
            unit = self._fixed_point.unit(each) if axis < each.axes else 0
            label = bits[axis::2][: each.bits_per_axis][::-1]
            levels.append(select(label, (Const(level * unit, shape) for level in each.levels)))
        return select(modulation, levels)

"""One stream's index, stepped by a fraction as in line drawing."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..job import LENGTH

MIXED_NUMBER = data.StructLayout({"whole": LENGTH, "numerator": LENGTH})


class Stepper(wiring.Component):
    """After j steps, `index` is ⌊start + j·stride⌋, for mixed numbers over `denominator`.

    `carry` tells that the next step carries out of the fraction, and `stayed` that the last
    one left the index where it was. They are ready on the second clock after `load`.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "load": In(1),
                "start": In(MIXED_NUMBER),
                "stride": In(MIXED_NUMBER),
                "denominator": In(LENGTH),
                "step": In(1),
                "index": Out(LENGTH + 1),
                "carry": Out(1),
                "stayed": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        stride = Signal(MIXED_NUMBER, reset_less=True)
        wrapped_stride = Signal(signed(LENGTH + 1), reset_less=True)
        # The numerator after the next step, less the denominator: its sign alone is the carry.
        error = Signal(signed(LENGTH + 1), reset_less=True)
        priming = Signal()

        m.d.comb += self.carry.eq(~error[-1])
        m.d.sync += priming.eq(self.load)
        with m.If(self.step | priming):
            m.d.sync += error.eq(error + Mux(self.carry, wrapped_stride, stride.numerator))
        with m.If(self.step):
            m.d.sync += [
                self.index.eq(self.index + stride.whole + self.carry),
                self.stayed.eq((stride.whole == 0) & ~self.carry),
            ]
        with m.If(self.load):
            m.d.sync += [
                stride.eq(self.stride),
                wrapped_stride.eq(self.stride.numerator - self.denominator),
                error.eq(self.start.numerator),
                self.index.eq(self.start.whole),
                self.stayed.eq(0),
            ]
        return m

"""One stream's index, stepped by a fraction as in line drawing."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..job import LENGTH

MIXED_NUMBER = data.StructLayout({"whole": LENGTH, "numerator": LENGTH})


class Stepper(wiring.Component):
    """After j steps, `index` is ⌊start + j·stride⌋, for mixed numbers over `denominator`.

    Load the start and then the stride, which `is_stride` marks. The first step may come on the
    second clock after that. `stayed` tells that the last step left the index where it was.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "load": In(1),
                "is_stride": In(1),
                "number": In(MIXED_NUMBER),
                "denominator": In(LENGTH),
                "step": In(1),
                "index": Out(LENGTH + 1, init=-1),
                "stayed": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        stride = Signal(MIXED_NUMBER, reset_less=True)
        wrapped_stride = Signal(signed(LENGTH + 1), reset_less=True)
        # The numerator after the next step, less the denominator: its sign alone is the carry.
        error = Signal(signed(LENGTH + 1), reset_less=True)
        carry = ~error[-1]
        priming, starting = Signal(), Signal()

        m.d.sync += [priming.eq(self.load), starting.eq(self.load & ~self.is_stride)]
        with m.If(self.step | priming):
            m.d.sync += error.eq(error + Mux(carry, wrapped_stride, stride.numerator))
        with m.If(self.step | starting):
            m.d.sync += [
                self.index.eq(self.index + stride.whole + carry),
                self.stayed.eq((stride.whole == 0) & ~carry),
            ]
        with m.If(self.load):
            m.d.sync += [
                stride.eq(self.number),
                wrapped_stride.eq(self.number.numerator - self.denominator),
            ]
        # The start is a first stride, from −1 with a carry. Constants need no multiplexer.
        with m.If(self.load & ~self.is_stride):
            m.d.sync += [error.eq(0), self.index.eq(-1)]
        return m

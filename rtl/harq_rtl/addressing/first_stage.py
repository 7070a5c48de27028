"""The first rate matching, TS 25.212 §4.5.4.2, one coded triple at a time."""

from amaranth import Module, Signal
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..fabric.streams import beats, moves
from ..job import GEOMETRY, LENGTH
from .stepper import Stepper

PLACES = data.ArrayLayout(data.StructLayout({"index": LENGTH, "kept": 1}), 3)


class FirstStage(wiring.Component):
    """For each coded triple, which of its bits are kept, and where in their streams.

    `geometry` stands still from `start` to the last beat.
    """

    def __init__(self) -> None:
        super().__init__({"start": In(1), "geometry": In(GEOMETRY), "source": Out(beats(PLACES))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        source, lengths = self.source, self.geometry.lengths
        triple = Signal(LENGTH, reset_less=True)
        final_triple = Signal(LENGTH, reset_less=True)
        loading, priming = Signal(), Signal()
        m.d.sync += [final_triple.eq(lengths[0] - 1), loading.eq(self.start), priming.eq(loading)]

        last = Signal(reset_less=True)
        m.d.comb += [
            source.p.data[0].index.eq(triple),
            source.p.data[0].kept.eq(1),
            source.p.last.eq(last),
        ]
        with m.If(priming):
            m.d.sync += [source.valid.eq(1), triple.eq(0), last.eq(0)]
        with m.If(moves(source)):
            m.d.sync += [
                source.valid.eq(~last),
                triple.eq(triple + 1),
                last.eq(triple + 1 == final_triple),
            ]

        # A stream keeps N_p / X of a bit for each triple; e_ini sets where the fraction starts.
        for stream, start in ((1, final_triple >> 1), (2, final_triple)):
            m.submodules[f"parity_{stream}"] = stepper = Stepper()
            m.d.comb += [
                stepper.load.eq(loading),
                stepper.start.numerator.eq(start),
                stepper.stride.numerator.eq(lengths[stream]),
                stepper.denominator.eq(lengths[0]),
                stepper.step.eq(moves(source)),
                source.p.data[stream].index.eq(stepper.index),
                source.p.data[stream].kept.eq(stepper.carry),
            ]
        return m

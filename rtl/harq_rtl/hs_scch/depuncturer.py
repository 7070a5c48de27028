"""From a word's soft values to those of every coded bit, without the UE mask."""

from amaranth import Module, Mux, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from harq_golden.control.tables import MAX_NUMBER

from ..fabric.logic import exceeds
from ..fabric.streams import beats, moves, registered
from ..layouts import soft_value
from ..parameters import Parameters
from ..status import Status
from .coding import Places
from .viterbi import coded_values
from .words import HS_SCCH_WATCH

_ENDING = data.StructLayout({"code": Status, "is_heard": 1})


class Depuncturer(wiring.Component):
    """Gives both parts for a legal `job`, and nothing for another. The job stands still until
    its `ending` is taken.

    A short word is padded with zeros, and a long one is cut. A word `is_heard` unless all its
    part 2 is zero.
    """

    def __init__(self, parameters: Parameters) -> None:
        super().__init__(
            {
                "job": In(stream.Signature(HS_SCCH_WATCH, always_ready=True)),
                "sink": In(beats(soft_value(parameters))),
                "source": Out(coded_values(parameters)),
                "ending": Out(stream.Signature(_ENDING)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, source, ending = Module(), self.source, self.ending
        m.submodules.places = places = Places()
        sink, has_ended = registered(m, self.sink, "input"), Signal(reset_less=True)
        takes, was_tail = places.is_sent & ~has_ended, Signal(reset_less=True)
        m.d.comb += [
            places.ue_id.eq(self.job.p.ue_id),
            places.advance.eq(moves(source)),
            source.p.data.value.eq(Mux(takes, Mux(places.mask, -sink.p.data, sink.p.data), 0)),
            source.p.data.is_tail.eq(places.is_tail),
            source.p.last.eq(places.ends_step),
        ]
        with m.If(moves(source)):
            # Each part begins with a punctured place, at which the one before is forgotten.
            heard = ending.p.is_heard & (places.is_tail | ~was_tail)
            m.d.sync += [
                was_tail.eq(places.is_tail),
                ending.p.is_heard.eq(heard | takes & sink.p.data.any()),
            ]

        with m.FSM():
            with m.State("idle"):
                is_illegal = exceeds(self.job.p.number, MAX_NUMBER)
                m.d.comb += places.restart.eq(1)
                m.d.sync += [
                    has_ended.eq(0),
                    ending.p.code.eq(Mux(is_illegal, Status.ILLEGAL, Status.OK)),
                ]
                with m.If(self.job.valid & is_illegal):
                    m.next = "drain"
                with m.Elif(self.job.valid):
                    m.next = "pass"
            with m.State("pass"):
                m.d.comb += [
                    source.valid.eq(sink.valid | ~takes),
                    sink.ready.eq(source.ready & takes),
                ]
                with m.If(moves(sink) & sink.p.last):
                    m.d.sync += has_ended.eq(1)
                with m.If(moves(sink) & (sink.p.last != places.is_last_sent)):
                    m.d.sync += ending.p.code.eq(Mux(sink.p.last, Status.SHORT, Status.LONG))
                with m.If(moves(source) & places.is_last & has_ended):
                    m.next = "report"
                with m.Elif(moves(source) & places.is_last):
                    m.next = "drain"
            with m.State("drain"):
                m.d.comb += sink.ready.eq(1)
                with m.If(sink.valid & sink.p.last):
                    m.next = "report"
            with m.State("report"):
                m.d.comb += ending.valid.eq(1)
                with m.If(ending.ready):
                    m.next = "idle"
        return m

"""Adds one transmission to the soft buffer."""

from amaranth import Array, Module, Mux, Signal
from amaranth.lib.wiring import In

from ..addressing.second_stage import SecondStage
from ..fabric.logic import saturated
from ..fabric.pipeline import Pipeline
from ..fabric.streams import beats, moves, skid
from ..layouts import soft_value
from ..parameters import Parameters
from .banks import READ_LATENCY
from .worker import Worker


class Combiner(Worker):
    """Reads, adds with saturation, and writes back: one soft value a clock, or two on one port."""

    def __init__(self, parameters: Parameters) -> None:
        super().__init__(parameters, sink=In(beats(soft_value(parameters))))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.second_stage = walk = SecondStage(self._parameters)
        values, position = skid(m, self.sink, "input"), walk.source.p
        port_is_free = Signal(init=1)
        m.d.comb += [
            walk.start.eq(self.start),
            walk.job.eq(self.job),
            values.ready.eq(walk.source.valid & port_is_free),
            walk.source.ready.eq(values.valid & port_is_free),
        ]

        p = Pipeline(m, "pipeline", moves(values))
        self.locate(
            p,
            position.data.stream,
            position.data.index,
            again=position.data.again,
            last=position.last,
            soft=values.p.data,
        )
        m.d.comb += self.fetch(p)
        # A stream never returns to a position that it has left. So its latest sum is the only
        # one that the memory can still lack, at whatever distance the repetition comes.
        latest = Array(Signal.like(self.value, name=f"latest_{k}") for k in range(3))
        stored = Mux(p.again, latest[p.stream], self.value)
        total = saturated(stored + p.soft, self._parameters.fixed_point.soft_limit)
        with m.If(p.valid):
            m.d.sync += latest[p.stream].eq(total)
        p.stage(total=total)

        m.d.comb += [
            self.write.enable.eq(p.valid),
            self.write.address.eq(p.address),
            self.write.value.eq(p.total),
            self.done.eq(p.valid & p.last),
        ]
        if self._parameters.single_port:
            # The value in this stage will write just when one that enters now would read.
            m.d.comb += port_is_free.eq(~p.valids[READ_LATENCY + 1])
        return m

"""Both rate-matching stages and bit collection, around one memory for each stream."""

from amaranth import Cat, Module
from amaranth.lib import stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out, flipped

from ..addressing.first_stage import FirstStage
from ..addressing.second_stage import SecondStage
from ..fabric.logic import select
from ..fabric.pipeline import Pipeline
from ..fabric.ram import block_ram
from ..fabric.streams import beats, moves, skid_into
from ..job import JOB, longest_stream
from ..layouts import bit, coded_triple
from ..parameters import Parameters


class RateMatching(wiring.Component):
    """A pulse on `store` takes a block through the first stage, and one on `send` the second.

    `job` stands still meanwhile. `sent` pulses when the memories are free again.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        super().__init__(
            {
                "job": In(JOB),
                "store": In(1),
                "send": In(1),
                "sent": Out(1),
                "sink": In(beats(coded_triple(parameters))),
                "source": Out(beats(bit(parameters))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.first_stage = first = FirstStage(self._parameters)
        m.submodules.second_stage = second = SecondStage(self._parameters)
        streams = [block_ram(1, longest_stream(self._parameters)) for _ in range(3)]
        m.submodules.systematic, m.submodules.parity_1, m.submodules.parity_2 = streams

        m.d.comb += [first.geometry.eq(self.job.geometry), second.job.eq(self.job)]
        m.d.sync += [
            first.start.eq(self.store),
            second.start.eq(self.send),
            self.sent.eq(moves(second.source) & second.source.p.last),
        ]
        self._write(m, first.source, streams)
        self._read(m, second.source, streams)
        return m

    def _write(self, m: Module, places: stream.Interface, streams: list[Memory]) -> None:
        m.d.comb += [self.sink.ready.eq(places.valid), places.ready.eq(self.sink.valid)]
        p = Pipeline(m, "write", moves(self.sink))
        p.stage(triple=self.sink.p.data, places=places.p.data)
        for memory, coded, place in zip(streams, p.triple, p.places, strict=True):
            port = memory.write_port()
            m.d.comb += [
                port.en.eq(p.valid & place.kept),
                port.addr.eq(place.index),
                port.data.eq(coded),
            ]

    def _read(self, m: Module, positions: stream.Interface, streams: list[Memory]) -> None:
        output = skid_into(m, flipped(self.source), "output")
        ports = [memory.read_port() for memory in streams]
        for port in ports:
            m.d.comb += [port.en.eq(output.ready), port.addr.eq(positions.p.data.index)]
        p = Pipeline(m, "read", positions.valid, advance=output.ready)
        p.stage(stream=positions.p.data.stream, last=positions.p.last)
        p.stage(bits=Cat(port.data for port in ports))
        m.d.comb += [
            positions.ready.eq(output.ready),
            output.valid.eq(p.valid),
            output.p.data.eq(select(p.stream, p.bits)),
            output.p.last.eq(p.last),
        ]

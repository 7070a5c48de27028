"""Both rate-matching stages and bit collection, around one memory for each stream."""

from collections.abc import Sequence

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out, flipped

from ..addressing.first_stage import FirstStage
from ..addressing.second_stage import SecondStage
from ..fabric.logic import select
from ..fabric.pipeline import Pipeline
from ..fabric.ram import BLOCK_ROW_BITS, Ram, SlicedRam
from ..fabric.streams import beats, handed_on, moves, skid_into
from ..job import JOB, longest_stream
from ..layouts import bit, coded_triple
from ..parameters import Parameters

_STREAMS = "systematic", "parity_1", "parity_2"


class RateMatching(wiring.Component):
    """A pulse on `store` takes a block through the first stage, and one on `send` the second.

    `job` stands still meanwhile. `sent` pulses when there is room for the next block. With
    `overlap` the memories have two pages, so that is as soon as this one starts to leave.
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
        depth = longest_stream(self._parameters)
        job, starts, sent = self.job, self.send, moves(second.source) & second.source.p.last
        streams: Sequence[Ram | SlicedRam]
        if self._parameters.overlap:
            streams = [SlicedRam(m, name, 1, 2 * depth, BLOCK_ROW_BITS) for name in _STREAMS]
            sending, starts = handed_on(m, self.job, self.send, "sending")
            page = Signal()
            m.d.sync += [sending.ready.eq(sent), page.eq(page ^ starts)]
            job, sent, written_page, read_page = sending.p, starts, ~page, page
        else:
            streams = [Ram(m, name, 1, depth) for name in _STREAMS]
            written_page = read_page = Cat()

        m.d.comb += [first.geometry.eq(self.job.geometry), second.job.eq(job)]
        m.d.sync += [first.start.eq(self.store), second.start.eq(starts), self.sent.eq(sent)]
        self._write(m, first.source, streams, written_page)
        self._read(m, second.source, streams, read_page)
        return m

    def _write(
        self, m: Module, places: stream.Interface, streams: Sequence[Ram | SlicedRam], page: Value
    ) -> None:
        m.d.comb += [self.sink.ready.eq(places.valid), places.ready.eq(self.sink.valid)]
        p = Pipeline(m, "write", moves(self.sink))
        p.stage(triple=self.sink.p.data, places=places.p.data)
        for memory, coded, place in zip(streams, p.triple, p.places, strict=True):
            memory.write(p.valid & place.kept, Cat(page, place.index), coded)

    def _read(
        self,
        m: Module,
        positions: stream.Interface,
        streams: Sequence[Ram | SlicedRam],
        page: Value,
    ) -> None:
        output = skid_into(m, flipped(self.source), "output")
        bits = [memory.read(Cat(page, positions.p.data.index), output.ready) for memory in streams]
        p = Pipeline(m, "read", positions.valid, advance=output.ready)
        p.stage(stream=positions.p.data.stream, last=positions.p.last)
        for _ in range(streams[0].latency - 1):
            p.stage()
        p.stage(bits=Cat(bits))
        m.d.comb += [
            positions.ready.eq(output.ready),
            output.valid.eq(p.valid),
            output.p.data.eq(select(p.stream, p.bits)),
            output.p.last.eq(p.last),
        ]

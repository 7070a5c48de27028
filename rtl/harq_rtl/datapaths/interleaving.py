"""Interleaving and its inverse, in two halves of one memory that take segments in turn."""

from amaranth import Cat, Module, Shape, Signal
from amaranth.lib.wiring import flipped
from amaranth.utils import ceil_log2

from ..addressing.segment_order import SegmentOrder
from ..addressing.segments import SEGMENTS, Segmenter, longest_segment
from ..fabric.pipeline import Pipeline
from ..fabric.ram import BLOCK_ROW_BITS, SlicedRam
from ..fabric.streams import connect, connect_payload, held, moves, skid, skid_into
from ..layouts import Beat
from ..parameters import Parameters
from .datapath import Datapath

_SLICE_BITS = 16
"""A slice of the memory is about four block RAMs: more are too far apart to select in a clock."""


class Interleaving(Datapath):
    """Writes a segment in order and reads it permuted, or the other way round if `inverse`."""

    def __init__(self, parameters: Parameters, beat: Beat, *, inverse: bool) -> None:
        self._shape = Shape.cast(beat(parameters))
        self._inverse = inverse
        self._row_bits = min(_SLICE_BITS - ceil_log2(self._shape.width), BLOCK_ROW_BITS)
        super().__init__(parameters, beat, beat)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        longest = longest_segment(self._parameters.channels)
        memory = SlicedRam(m, "memory", self._shape, 2 * longest, self._row_bits)
        m.submodules.segmenter = segmenter = Segmenter(self._parameters.channels)
        m.submodules.writer = writer = SegmentOrder(
            longest.bit_length(), interleaving=self._inverse
        )
        m.submodules.reader = reader = SegmentOrder(
            longest.bit_length(), interleaving=not self._inverse
        )
        connect(m, held(m, self.job, "job"), segmenter.job)

        # The writer keeps a full half, and waits, until the reader has left the other one.
        segment = held(m, segmenter.segment, "writing")
        written = SEGMENTS.create()
        connect_payload(m, segment, writer.segment)
        m.d.comb += [
            writer.segment.valid.eq(segment.valid & ~written.valid),
            written.p.eq(segment.p),
            segment.ready.eq(moves(written)),
        ]
        m.d.sync += written.valid.eq(moves(writer.segment) | written.valid & ~written.ready)
        connect(m, held(m, written, "reading"), reader.segment)

        self._write(m, writer, memory)
        self._read(m, reader, memory)
        return m

    def _write(self, m: Module, writer: SegmentOrder, memory: SlicedRam) -> None:
        values, addresses = skid(m, self.sink, "input"), writer.source
        m.d.comb += [values.ready.eq(addresses.valid), addresses.ready.eq(values.valid)]
        p = Pipeline(m, "write", moves(values))
        p.stage(address=Cat(_half(m, writer), addresses.p.data), value=values.p.data)
        memory.write(p.valid, p.address, p.value)

    def _read(self, m: Module, reader: SegmentOrder, memory: SlicedRam) -> None:
        output, addresses = skid_into(m, flipped(self.source), "output"), reader.source
        value = memory.read(Cat(_half(m, reader), addresses.p.data), output.ready)
        p = Pipeline(m, "read", addresses.valid, advance=output.ready)
        p.stage(last=addresses.p.last & reader.segment.p.last)
        p.stage()
        m.d.comb += [
            addresses.ready.eq(output.ready),
            output.valid.eq(p.valid),
            output.p.data.eq(value),
            output.p.last.eq(p.last),
        ]


def _half(m: Module, side: SegmentOrder) -> Signal:
    half = Signal()
    m.d.sync += half.eq(half ^ moves(side.segment))
    return half

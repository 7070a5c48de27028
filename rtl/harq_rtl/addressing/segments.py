"""Physical channel segmentation, TS 25.212 §4.5.5. Each segment is interleaved apart."""

from amaranth import Module, Mux, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from harq_golden import Channel
from harq_golden.formats.channel import EDCH_SEGMENTS, SYMBOLS_PER_CODE

from ..descriptors import MODULATIONS
from ..fabric.logic import select
from ..job import JOBS, LENGTH, is_channel

SEGMENTS = stream.Signature(data.StructLayout({"length": LENGTH, "interleavers": 2, "last": 1}))
"""A segment with no interleavers keeps its order."""

GENERIC_SEGMENT = 512
"""The generic link is not interleaved. It crosses the same memory in order, this much at a time."""


def longest_segment(channels: tuple[Channel, ...]) -> int:
    return max(
        max(channel.segments(modulation, symbols * modulation.bits_per_symbol) or [GENERIC_SEGMENT])
        for channel in channels
        for modulation in channel.modulations
        for symbols in channel.symbol_counts(modulation)[-1:]
    )


class Segmenter(wiring.Component):
    """Lists the segments of each job, and takes the job with the last of them."""

    def __init__(self, channels: tuple[Channel, ...]) -> None:
        self._channels = channels
        super().__init__({"job": In(JOBS), "segment": Out(SEGMENTS)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        job, segment = self.job.p, self.segment.p
        modulation = job.descriptor.modulation
        left = Signal(LENGTH, reset_less=True)
        number = Signal(2)

        longest = longest_segment(self._channels)
        most = Signal(range(longest + 1), reset_less=True)
        m.d.sync += most.eq(longest)
        with m.If(is_channel(job, Channel.HSDSCH, self._channels)):
            per_code = (SYMBOLS_PER_CODE * each.bits_per_symbol for each in MODULATIONS)
            m.d.sync += most.eq(select(modulation, per_code))
        generic = is_channel(job, Channel.GENERIC, self._channels)
        with m.If(generic):
            m.d.sync += most.eq(GENERIC_SEGMENT)
        with m.If(is_channel(job, Channel.EDCH, self._channels)), m.Switch(job.n_data):
            for n_data, segments in EDCH_SEGMENTS.items():
                if len(segments) > 1:
                    with m.Case(n_data):
                        m.d.sync += most.eq(select(number, segments))

        rest = left - most
        with m.FSM():
            with m.State("idle"):
                m.d.sync += [left.eq(job.n_data), number.eq(0)]
                with m.If(self.job.valid):
                    m.next = "look up"
            with m.State("look up"):
                m.next = "cut"
            with m.State("cut"):
                m.d.sync += [
                    segment.length.eq(Mux(rest[-1], left[: len(most)], most)),
                    segment.last.eq(rest[-1] | (left == most)),
                    segment.interleavers.eq(Mux(generic, 0, Mux(modulation == 0, 1, modulation))),
                    left.eq(rest),
                    number.eq(number + 1),
                ]
                m.next = "offer"
            with m.State("offer"):
                m.d.comb += self.segment.valid.eq(1)
                with m.If(self.segment.ready & segment.last):
                    m.d.comb += self.job.ready.eq(1)
                    m.next = "idle"
                with m.Elif(self.segment.ready):
                    m.next = "cut"
        return m

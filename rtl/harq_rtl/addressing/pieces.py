"""Physical channel segmentation: the pieces of a TTI that are interleaved apart."""

from amaranth import Module, Mux, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from harq_golden import Channel
from harq_golden.formats.channel import EDCH_PIECES, SYMBOLS_PER_CODE

from ..descriptors import MODULATIONS
from ..fabric.logic import select
from ..job import JOBS, LENGTH, is_channel

PIECES = stream.Signature(data.StructLayout({"length": LENGTH, "interleavers": 2, "last": 1}))
"""A piece with no interleavers keeps its order."""

GENERIC_PIECE = 512
"""The generic link is not interleaved. It crosses the same memory in order, this much at a time."""


def longest_piece(channels: tuple[Channel, ...]) -> int:
    return max(
        max(channel.pieces(modulation, symbols * modulation.bits_per_symbol) or [GENERIC_PIECE])
        for channel in channels
        for modulation in channel.modulations
        for symbols in channel.symbol_counts(modulation)[-1:]
    )


class Cutter(wiring.Component):
    """Lists the pieces of each job, and takes the job with the last of them."""

    def __init__(self, channels: tuple[Channel, ...]) -> None:
        self._channels = channels
        super().__init__({"job": In(JOBS), "piece": Out(PIECES)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        job, piece = self.job.p, self.piece.p
        modulation = job.descriptor.modulation
        left = Signal(LENGTH, reset_less=True)
        number = Signal(2)

        longest = longest_piece(self._channels)
        most = Signal(range(longest + 1), reset_less=True)
        m.d.sync += most.eq(longest)
        with m.If(is_channel(job, Channel.HSDSCH, self._channels)):
            per_code = (SYMBOLS_PER_CODE * each.bits_per_symbol for each in MODULATIONS)
            m.d.sync += most.eq(select(modulation, per_code))
        generic = is_channel(job, Channel.GENERIC, self._channels)
        with m.If(generic):
            m.d.sync += most.eq(GENERIC_PIECE)
        with m.If(is_channel(job, Channel.EDCH, self._channels)), m.Switch(job.n_data):
            for n_data, pieces in EDCH_PIECES.items():
                if len(pieces) > 1:
                    with m.Case(n_data):
                        m.d.sync += most.eq(select(number, pieces))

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
                    piece.length.eq(Mux(rest[-1], left[: len(most)], most)),
                    piece.last.eq(rest[-1] | (left == most)),
                    piece.interleavers.eq(Mux(generic, 0, Mux(modulation == 0, 1, modulation))),
                    left.eq(rest),
                    number.eq(number + 1),
                ]
                m.next = "offer"
            with m.State("offer"):
                m.d.comb += self.piece.valid.eq(1)
                with m.If(self.piece.ready & piece.last):
                    m.d.comb += self.job.ready.eq(1)
                    m.next = "idle"
                with m.Elif(self.piece.ready):
                    m.next = "cut"
        return m

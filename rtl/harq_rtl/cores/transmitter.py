"""The rate matcher, alone and in front of the rest of the transmit chain."""

from amaranth import Module, Value
from amaranth.lib import data
from amaranth.lib.wiring import flipped

from ..datapaths.datapath import Datapath
from ..datapaths.interleaving import Interleaving
from ..datapaths.mapping import Mapping
from ..datapaths.rate_matching import RateMatching
from ..datapaths.scrambling import Scrambling
from ..fabric.streams import connect, connect_payload, fork, held, moves
from ..job import JOBS, is_legal
from ..layouts import Beat, bit, coded_triple, sample
from ..status import Status
from .core import Core


class RateMatcher(Core):
    """Coded triples in, collected bits out. A block whose status is not OK sends nothing.

    It stores one triple a clock, and then sends one bit a clock at any rate of puncturing or
    repetition. With `overlap`, it stores the next block meanwhile.
    """

    _beats: tuple[Beat, Beat] = coded_triple, bit

    def _length(self, job: data.View) -> Value:
        return job.geometry.n_sys

    def _back_end(self) -> dict[str, Datapath]:
        """The datapaths that the collected bits cross."""
        return {}

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.rate_matching = matching = RateMatching(self.parameters)
        back_end = self._back_end()
        job, framer = self._plan(m, block=True), self._frame(m)
        accepted = JOBS.create()
        connect_payload(m, job, framer.job)
        m.d.comb += [matching.job.eq(job.p), accepted.p.eq(job.p)]
        fork(m, accepted, [(datapath.job, 1) for datapath in back_end.values()])
        connect(m, framer.source, matching.sink)
        self._chain(m, matching.source, back_end)
        connect(m, held(m, framer.status, "report"), flipped(self.status))

        with m.FSM():
            with m.State("idle"):
                m.d.comb += framer.job.valid.eq(job.valid)
                with m.If(moves(framer.job)):
                    m.d.comb += matching.store.eq(is_legal(job.p))
                    m.next = "store"
            with m.State("store"):
                with m.If(moves(framer.status) & (Value.cast(framer.status.p) == Status.OK)):
                    m.next = "announce"
                with m.Elif(moves(framer.status)):
                    m.d.comb += job.ready.eq(1)
                    m.next = "idle"
            with m.State("announce"):
                m.d.comb += accepted.valid.eq(1)
                with m.If(accepted.ready):
                    m.d.comb += matching.send.eq(1)
                    m.next = "send"
            with m.State("send"):
                with m.If(matching.sent):
                    m.d.comb += job.ready.eq(1)
                    m.next = "idle"
        return m


class Transmitter(RateMatcher):
    """Coded triples in, I/Q samples out. A block whose status is not OK sends nothing."""

    _beats = coded_triple, sample

    def _back_end(self) -> dict[str, Datapath]:
        return {
            "scrambling": Scrambling(self.parameters, bit),
            "interleaving": Interleaving(self.parameters, bit, inverse=False),
            "mapping": Mapping(self.parameters),
        }

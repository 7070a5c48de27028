"""The rate matcher, alone and in front of the rest of the transmit chain."""

from amaranth import Module, ShapeLike

from ..datapaths.datapath import Datapath, sample_layout
from ..datapaths.interleaving import Interleaving
from ..datapaths.mapping import Mapping
from ..datapaths.rate_matching import CODED_TRIPLE, RateMatching
from ..datapaths.scrambling import Scrambling
from ..descriptors import Status
from ..fabric.streams import fork, held, moves, pipe
from ..intake.framer import Framer
from ..job import JOBS
from .core import Core
from .stages import BIT


class RateMatcher(Core):
    """Coded triples in, collected bits out. A block whose status is not OK sends nothing.

    It stores one triple a clock, and then sends one bit a clock at any rate of puncturing or
    repetition.
    """

    def _shapes(self) -> tuple[ShapeLike, ShapeLike]:
        return CODED_TRIPLE, BIT

    def _back_end(self) -> dict[str, Datapath]:
        """The datapaths that the collected bits cross."""
        return {}

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.rate_matching = matching = RateMatching(self.parameters)
        framer = Framer(CODED_TRIPLE, lambda job: job.geometry.n_sys)
        back_end = self._back_end()
        job, accepted = self._plan(m, block=True), JOBS.create()
        m.d.comb += [framer.job.p.eq(job.p), matching.job.eq(job.p), accepted.p.eq(job.p)]
        fork(m, accepted, [(datapath.job, 1) for datapath in back_end.values()])
        pipe(m, self._frame(m, framer), matching.sink)
        self._chain(m, matching.source, back_end)
        pipe(m, held(m, framer.status, "report"), self.status)

        with m.FSM():
            with m.State("idle"):
                m.d.comb += framer.job.valid.eq(job.valid)
                with m.If(moves(framer.job)):
                    m.d.comb += matching.store.eq(job.p.legal)
                    m.next = "store"
            with m.State("store"):
                with m.If(moves(framer.status) & (framer.status.p == Status.OK)):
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

    def _shapes(self) -> tuple[ShapeLike, ShapeLike]:
        return CODED_TRIPLE, sample_layout(self.parameters.fixed_point)

    def _back_end(self) -> dict[str, Datapath]:
        return {
            "scrambling": Scrambling(self.parameters, BIT),
            "interleaving": Interleaving(self.parameters, BIT, inverse=False),
            "mapping": Mapping(self.parameters),
        }

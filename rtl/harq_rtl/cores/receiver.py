"""The soft-combining buffer, alone and behind the rest of the receive chain."""

from amaranth import Module, Value
from amaranth.lib import data, stream
from amaranth.lib.wiring import flipped

from ..buffer.combining import SoftCombining
from ..buffer.process_table import ProcessTable
from ..datapaths.datapath import Datapath
from ..datapaths.demapping import Demapping
from ..datapaths.interleaving import Interleaving
from ..datapaths.scrambling import Scrambling
from ..descriptors import Op
from ..fabric.streams import connect, fork
from ..intake.framer import Framer
from ..job import has_op, is_legal
from ..layouts import Beat, received_sample, soft_triple, soft_value
from .core import Core
from .stages import received_beats


def is_combined(job: data.View) -> Value:
    return is_legal(job) & has_op(job, Op.COMBINE)


class SoftBuffer(Core):
    """Collected soft values in for each COMBINE, and triples of them out for each READ.

    Both move one stored value a clock; on single-port RAM, combining takes two. With
    `overlap`, a COMBINE runs beside the READ before it, if that is of another process.
    """

    _beats: tuple[Beat, Beat] = soft_value, soft_triple
    _defers_flush = False

    def _front_end(self) -> dict[str, Datapath]:
        """The datapaths that a block crosses before it is combined."""
        return {}

    def elaborate(self, platform: object) -> Module:
        m = Module()
        connect(m, self._combine(m, {}).status, flipped(self.status))
        return m

    def _combine(
        self, m: Module, back_end: dict[str, Datapath], *observers: stream.Interface
    ) -> Framer:
        """With a `back_end`, each COMBINE is read out into it, and there is no READ.

        The `observers` are given every job.
        """
        table = ProcessTable(self.parameters, reads=not back_end, defers_flush=self._defers_flush)
        m.submodules.process_table = table
        connect(m, self._plan(m, block=True), table.sink)

        front_end = self._front_end()
        combining = SoftCombining(self.parameters, reads_back=bool(back_end))
        framer = self._frame(m, has_block=lambda job: has_op(job, Op.COMBINE))
        job, combines = table.source.p, is_combined(table.source.p)
        branches = [
            *((each, 1) for each in (framer.job, *observers)),
            *((each.job, combines) for each in (front_end | back_end).values()),
            (combining.job, combining.takes(job)),
        ]
        fork(m, table.source, branches)
        self._chain(m, framer.source, front_end | {"combining": combining} | back_end)
        return framer


class Receiver(SoftBuffer):
    """I/Q samples in for each COMBINE, and triples of soft values out for each READ."""

    _beats: tuple[Beat, Beat] = received_sample, soft_triple

    def _front_end(self) -> dict[str, Datapath]:
        return {
            "demapping": Demapping(self.parameters),
            "deinterleaving": Interleaving(self.parameters, soft_value, inverse=True),
            "descrambling": Scrambling(self.parameters, soft_value),
        }

    def _length(self, job: data.View) -> Value:
        return received_beats(job)

"""The soft-combining buffer, alone and behind the rest of the receive chain."""

from amaranth import Module, Value
from amaranth.lib import data
from amaranth.lib.wiring import flipped

from ..buffer.combining import SoftCombining
from ..buffer.process_table import ProcessTable
from ..datapaths.datapath import Datapath
from ..datapaths.demapping import Demapping
from ..datapaths.interleaving import Interleaving
from ..datapaths.scrambling import Scrambling
from ..descriptors import Op
from ..fabric.streams import connect, fork
from ..job import has_op, is_legal
from ..layouts import sample, soft_triple, soft_value
from .core import Core
from .stages import received_beats


class SoftBuffer(Core):
    """Collected soft values in for each COMBINE, and triples of them out for each READ.

    Both move one stored value a clock; on single-port RAM, combining takes two.
    """

    _beats = soft_value, soft_triple

    def _front_end(self) -> dict[str, Datapath]:
        """The datapaths that a block crosses before it is combined."""
        return {}

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.process_table = table = ProcessTable(self.parameters)
        connect(m, self._plan(m, block=True), table.sink)

        front_end, combining = self._front_end(), SoftCombining(self.parameters)
        framer = self._frame(m, has_block=lambda job: has_op(job, Op.COMBINE))
        job = table.source.p
        combines = is_legal(job) & has_op(job, Op.COMBINE)
        branches = [
            (framer.job, 1),
            *((each.job, combines) for each in front_end.values()),
            (combining.job, is_legal(job) & ~has_op(job, Op.ALLOCATE)),
        ]
        fork(m, table.source, branches)
        self._chain(m, framer.source, front_end | {"combining": combining})
        connect(m, framer.status, flipped(self.status))
        return m


class Receiver(SoftBuffer):
    """I/Q samples in for each COMBINE, and triples of soft values out for each READ."""

    _beats = sample, soft_triple

    def _front_end(self) -> dict[str, Datapath]:
        return {
            "demapping": Demapping(self.parameters),
            "deinterleaving": Interleaving(self.parameters, soft_value, inverse=True),
            "descrambling": Scrambling(self.parameters, soft_value),
        }

    def _length(self, job: data.View) -> Value:
        return received_beats(job)

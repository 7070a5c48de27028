"""The soft-combining buffer, alone and behind the rest of the receive chain."""

from amaranth import Module, ShapeLike, Value, signed
from amaranth.lib import data

from ..buffer.combining import Combining
from ..buffer.process_table import ProcessTable, has_op
from ..buffer.reader import triple_layout
from ..datapaths.datapath import Datapath, sample_layout
from ..datapaths.demapping import Demapping
from ..datapaths.interleaving import Interleaving
from ..datapaths.scrambling import Scrambling
from ..descriptors import Op
from ..fabric.streams import fork, pipe
from ..intake.framer import Framer
from .core import Core
from .stages import received_beats


class SoftBuffer(Core):
    """Collected soft values in for each COMBINE, and triples of them out for each READ.

    Both move one stored value a clock; on single-port RAM, combining takes two.
    """

    def _shapes(self) -> tuple[ShapeLike, ShapeLike]:
        return signed(self.parameters.fixed_point.soft_width), triple_layout(self.parameters)

    def _front_end(self) -> dict[str, Datapath]:
        """The datapaths that a block crosses before it is combined."""
        return {}

    def _length(self, job: data.View) -> Value:
        return job.n_data

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.process_table = process_table = ProcessTable(self.parameters)
        pipe(m, self._plan(m, block=True), process_table.sink)

        front_end, combining = self._front_end(), Combining(self.parameters)
        datapaths = front_end | {"combining": combining}
        shape = next(iter(datapaths.values())).sink.p.data.shape()
        framer = Framer(shape, self._length, has_block=lambda job: has_op(job, Op.COMBINE))
        job = process_table.source.p
        fork(
            m,
            process_table.source,
            [
                (framer.job, 1),
                *((each.job, job.legal & has_op(job, Op.COMBINE)) for each in front_end.values()),
                (combining.job, job.legal & ~has_op(job, Op.ALLOCATE)),
            ],
        )
        self._chain(m, self._frame(m, framer), datapaths)
        pipe(m, framer.status, self.status)
        return m


class Receiver(SoftBuffer):
    """I/Q samples in for each COMBINE, and triples of soft values out for each READ."""

    _uses_gain = True

    def _shapes(self) -> tuple[ShapeLike, ShapeLike]:
        return sample_layout(self.parameters.fixed_point), triple_layout(self.parameters)

    def _front_end(self) -> dict[str, Datapath]:
        soft = signed(self.parameters.fixed_point.soft_width)
        return {
            "demapping": Demapping(self.parameters),
            "deinterleaving": Interleaving(self.parameters, soft, inverse=True),
            "descrambling": Scrambling(self.parameters, soft),
        }

    def _length(self, job: data.View) -> Value:
        return received_beats(job)

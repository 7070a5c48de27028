"""The ports of every core, and the entrance that they share."""

from collections.abc import Mapping

from amaranth import Cat, Module, ShapeLike, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..datapaths.datapath import Datapath
from ..descriptors import DESCRIPTOR, Status
from ..fabric.streams import beats, fork, pipe
from ..intake.framer import Framer
from ..intake.planner import Planner
from ..parameters import Parameters


class Core(wiring.Component):
    """Four ready/valid streams: `descriptor` and `sink` in, `source` and `status` out.

    Each descriptor gets one status, in order. `sink` and `source` carry `data` and `last`.
    """

    _uses_gain = False

    def __init__(self, parameters: Parameters | None = None) -> None:
        self.parameters = parameters or Parameters()
        sink, source = self._shapes()
        super().__init__(
            {
                "descriptor": In(stream.Signature(DESCRIPTOR)),
                "sink": In(beats(sink)),
                "source": Out(beats(source)),
                "status": Out(stream.Signature(Status)),
            }
        )

    def _shapes(self) -> tuple[ShapeLike, ShapeLike]:
        """The data of `sink` and of `source`."""
        raise NotImplementedError

    def _plan(self, m: Module, *, block: bool) -> stream.Interface:
        m.submodules.planner = planner = Planner(self.parameters, block=block, gain=self._uses_gain)
        pipe(m, self.descriptor, planner.descriptor)
        return planner.job

    def _frame(self, m: Module, framer: Framer) -> stream.Interface:
        """Lead `sink` through the framer. Data bits that it has beyond the port's are 1."""
        m.submodules.framer = framer
        m.d.comb += [
            framer.sink.p.data.eq(Cat(self.sink.p.data, 1)),
            framer.sink.p.last.eq(self.sink.p.last),
            framer.sink.valid.eq(self.sink.valid),
            self.sink.ready.eq(framer.sink.ready),
        ]
        return framer.source

    def _chain(self, m: Module, block: stream.Interface, datapaths: Mapping[str, Datapath]) -> None:
        """Lead `block` through the datapaths to `source`."""
        for name, datapath in datapaths.items():
            m.submodules[name] = datapath
            pipe(m, block, datapath.sink)
            block = datapath.source
        pipe(m, block, self.source)


class StreamingCore(Core):
    """One datapath behind the entrance."""

    def _datapath(self) -> Datapath:
        raise NotImplementedError

    def _length(self, job: data.View) -> Value:
        """The number of input beats."""
        return job.n_data

    def elaborate(self, platform: object) -> Module:
        m = Module()
        datapath = self._datapath()
        framer = Framer(datapath.sink.p.data.shape(), self._length)
        job = self._plan(m, block=False)
        fork(m, job, [(framer.job, 1), (datapath.job, job.p.legal)])
        self._chain(m, self._frame(m, framer), {"datapath": datapath})
        pipe(m, framer.status, self.status)
        return m

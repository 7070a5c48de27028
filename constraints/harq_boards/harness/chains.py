"""An image's cores, behind one set of streams."""

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from harq_rtl import DESCRIPTOR, Receiver, Status, Transmitter, VersionController
from harq_rtl.control.commands import REPORT
from harq_rtl.cores.core import Core
from harq_rtl.fabric.streams import beats, held, pipe, skid

from ..image import Image
from .protocol import SEED_BYTES, descriptor_bytes, whole_bytes


class Chains(wiring.Component):
    """`receiving` picks the chain, and `controlled` puts the controller in front of it.

    A beat of `sink` stands in the highest whole bytes of its data.
    """

    def __init__(self, image: Image) -> None:
        self._image = image
        self._cores: dict[str, Core] = {}
        if image.transmitter:
            self._cores["transmitter"] = Transmitter(image.parameters)
        if image.receiver:
            self._cores["receiver"] = Receiver(image.parameters)
        widest = max(len(Value.cast(core.source.p.data)) for core in self._cores.values())
        super().__init__(
            {
                "receiving": In(1),
                "controlled": In(1),
                "descriptor": In(stream.Signature(8 * descriptor_bytes(image))),
                "sink": In(beats(8 * SEED_BYTES)),
                "source": Out(beats(widest)),
                "status": Out(stream.Signature(Status)),
                "report": Out(stream.Signature(REPORT)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        descriptor = self._control(m) if self._image.controller else self.descriptor
        sink, source, status = self.sink, self.source, self.status
        both = len(self._cores) > 1
        if both:
            # Two chains spread over a large, fast chip. One alone has no cells to spare.
            descriptor, sink = held(m, descriptor, "descriptor"), skid(m, sink, "sink")
            source, status = (stream.Signature(s.p.shape()).create() for s in (source, status))
            pipe(m, skid(m, source, "source"), self.source)
            pipe(m, held(m, status, "status"), self.status)

        for name, core in self._cores.items():
            m.submodules[name] = core
            chosen = Signal(name=f"{name}_chosen")
            m.d.sync += chosen.eq(self.receiving == (name == "receiver"))
            size = whole_bytes(len(Value.cast(core.sink.p.data)))
            m.d.comb += [
                core.descriptor.p.eq(descriptor.p),
                core.sink.p.data.eq(sink.p.data[-8 * size :]),
                core.sink.p.last.eq(sink.p.last),
                core.source.ready.eq(source.ready),
                core.status.ready.eq(status.ready),
            ]
            with m.If(chosen if both else 1):
                m.d.comb += [
                    core.descriptor.valid.eq(descriptor.valid),
                    descriptor.ready.eq(core.descriptor.ready),
                    core.sink.valid.eq(sink.valid),
                    sink.ready.eq(core.sink.ready),
                    source.p.data.eq(core.source.p.data),
                    source.p.last.eq(core.source.p.last),
                    source.valid.eq(core.source.valid),
                    status.p.eq(core.status.p),
                    status.valid.eq(core.status.valid),
                ]
        return m

    def _control(self, m: Module) -> stream.Interface:
        """The descriptors for the chain: completed by the controller, or as they came."""
        m.submodules.controller = controller = VersionController(self._image.parameters)
        given, plain = held(m, self.descriptor, "given"), stream.Signature(DESCRIPTOR).create()
        completed = controller.completed
        m.d.comb += [
            controller.descriptor.p.eq(given.p),
            controller.descriptor.valid.eq(given.valid & self.controlled),
            given.ready.eq(Mux(self.controlled, controller.descriptor.ready, plain.ready)),
            plain.p.eq(Mux(self.controlled, completed.p, given.p)),
            plain.valid.eq(Mux(self.controlled, completed.valid, given.valid)),
            completed.ready.eq(plain.ready),
        ]
        pipe(m, held(m, controller.status, "report"), self.report)
        return plain

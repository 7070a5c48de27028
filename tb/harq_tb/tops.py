"""Top levels that exist only for the benches."""

from amaranth import Module
from amaranth.lib import wiring

from harq_rtl import DESCRIPTOR
from harq_rtl.fabric.streams import beats, connect


class SideBySide(wiring.Component):
    """Unconnected cores, whose ports carry their names as prefixes."""

    def __init__(self, cores: dict[str, wiring.Component]) -> None:
        self._cores = cores
        super().__init__({name: wiring.Out(core.signature) for name, core in cores.items()})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        for name, core in self._cores.items():
            m.submodules[name] = core
            wiring.connect(m, wiring.flipped(getattr(self, name)), core)
        return m


class ControllerAsCore(wiring.Component):
    """The controller with a core's ports: `source` gives the descriptors, and `sink` is idle."""

    def __init__(self, controller: wiring.Component) -> None:
        self._controller = controller
        members = self._controller.signature.members
        ports = {name: members[name] for name in ("descriptor", "status")}
        super().__init__(
            ports | {"sink": wiring.In(beats(1)), "source": wiring.Out(beats(DESCRIPTOR))}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.controller = controller = self._controller
        connect(m, wiring.flipped(self.descriptor), controller.descriptor)
        connect(m, controller.status, wiring.flipped(self.status))
        m.d.comb += [
            self.source.p.data.eq(controller.completed.p),
            self.source.p.last.eq(1),
            self.source.valid.eq(controller.completed.valid),
            controller.completed.ready.eq(self.source.ready),
            self.sink.ready.eq(0),
        ]
        return m

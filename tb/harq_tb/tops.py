"""Top levels that exist only for the benches."""

from amaranth import Module
from amaranth.lib import wiring

from harq_rtl import DESCRIPTOR, Parameters, VersionController
from harq_rtl.fabric.streams import beats, pipe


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

    def __init__(self, parameters: Parameters) -> None:
        self._controller = VersionController(parameters)
        members = self._controller.signature.members
        ports = {name: members[name] for name in ("descriptor", "status")}
        super().__init__(
            ports | {"sink": wiring.In(beats(1)), "source": wiring.Out(beats(DESCRIPTOR))}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.controller = controller = self._controller
        pipe(m, self.descriptor, controller.descriptor)
        pipe(m, controller.status, self.status)
        pipe(m, controller.completed, self.source)
        m.d.comb += [self.source.p.last.eq(1), self.sink.ready.eq(0)]
        return m

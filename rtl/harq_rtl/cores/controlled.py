"""The transmitter and the receiver, each behind a version controller."""

from amaranth import Module
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ..control.commands import COMMAND, REPORT
from ..control.controller import VersionController
from ..fabric.streams import pipe, skid
from ..parameters import Parameters
from .core import Core
from .receiver import Receiver
from .transmitter import Transmitter


class _Controlled(wiring.Component):
    """The core's ports, with the controller's longer `descriptor` and `status`."""

    _core_type: type[Core]

    def __init__(self, parameters: Parameters | None = None) -> None:
        self.parameters = parameters or Parameters()
        self._core = self._core_type(self.parameters)
        longer = {
            "descriptor": In(stream.Signature(COMMAND)),
            "status": Out(stream.Signature(REPORT)),
        }
        super().__init__(dict(self._core.signature.members) | longer)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.controller = controller = VersionController(self.parameters)
        m.submodules.chain = core = self._core
        pipe(m, self.descriptor, controller.descriptor)
        pipe(m, controller.completed, core.descriptor)
        pipe(m, self.sink, core.sink)
        pipe(m, core.source, self.source)

        # The core refuses whatever the controller did, so its status alone is complete.
        report = skid(m, controller.status, "report")
        m.d.comb += [
            self.status.valid.eq(core.status.valid & report.valid),
            core.status.ready.eq(self.status.ready & report.valid),
            report.ready.eq(self.status.ready & core.status.valid),
            self.status.p.status.eq(core.status.p),
            self.status.p.decision.eq(report.p.decision),
        ]
        return m


class ControlledTransmitter(_Controlled):
    """Chooses each attempt's version, and reports the bits to signal before it sends."""

    _core_type = Transmitter


class ControlledReceiver(_Controlled):
    """Combines each transmission as its signalled bits say."""

    _core_type = Receiver

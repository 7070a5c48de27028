"""The transmitter and the receiver, each behind a version controller."""

from amaranth import Module
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out, flipped

from ..control.commands import COMMAND, report_layout
from ..control.controller import VersionController
from ..fabric.streams import connect, skid
from ..parameters import Parameters
from .core import Core
from .receiver import Receiver
from .transmitter import Transmitter


class _ControlledCore(wiring.Component):
    """The core's ports, with the controller's longer `descriptor` and `status`."""

    _core_type: type[Core]

    def __init__(self, parameters: Parameters | None = None) -> None:
        self.parameters = parameters or Parameters()
        self._core = self._core_type(self.parameters)
        longer = {
            "descriptor": In(stream.Signature(COMMAND)),
            "status": Out(stream.Signature(report_layout(self.parameters))),
        }
        super().__init__(dict(self._core.signature.members) | longer)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.controller = controller = VersionController(self.parameters)
        m.submodules.chain = core = self._core
        connect(m, flipped(self.descriptor), controller.descriptor)
        connect(m, controller.completed, core.descriptor)
        connect(m, flipped(self.sink), core.sink)
        connect(m, core.source, flipped(self.source))

        # The core refuses whatever the controller did, so its status alone has the code.
        report = skid(m, controller.status, "report")
        m.d.comb += [
            self.status.valid.eq(core.status.valid & report.valid),
            core.status.ready.eq(self.status.ready & report.valid),
            report.ready.eq(self.status.ready & core.status.valid),
            self.status.p.status.eq(core.status.p),
            self.status.p.decision.eq(report.p.decision),
        ]
        if self.parameters.cause:
            with m.If(report.p.status.cause):  # Only the controller knows why it did.
                m.d.comb += self.status.p.status.eq(report.p.status)
        return m


class ControlledTransmitter(_ControlledCore):
    """Chooses each attempt's version, and reports the bits to signal before it sends."""

    _core_type = Transmitter


class ControlledReceiver(_ControlledCore):
    """Combines each transmission as its signalled bits say."""

    _core_type = Receiver

"""What the three users of the banks have in common."""

from amaranth import Cat, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..addressing.collection import PARITY_1, SYSTEMATIC
from ..fabric.pipeline import Pipeline
from ..job import ADDRESS, JOB
from ..parameters import Parameters
from .banks import READ, READ_LATENCY, write_layout


class Worker(wiring.Component):
    """Uses the banks from a pulse on `start` to a pulse on `done`, while `job` stands still.

    The systematic values lie below `middle`, in falling order, and the parity streams alternate
    from there up. So one adder finds any position.
    """

    def __init__(self, parameters: Parameters, **ports: wiring.Member) -> None:
        self._parameters = parameters
        write = write_layout(parameters)
        super().__init__(
            {
                "start": In(1),
                "job": In(JOB),
                "middle": In(ADDRESS),
                "done": Out(1),
                "read": Out(READ),
                "write": Out(write),
                "value": In(write["value"].shape),
                **ports,
            }
        )

    def locate(self, p: Pipeline, stream: Value, index: Value, **values: Value) -> None:
        """Add the stages that give a position's `address`."""
        offset = Mux(
            stream == SYSTEMATIC, ~Cat(index, 0).as_signed(), Cat(stream == PARITY_1, index)
        )
        p.stage(stream=stream, offset=offset, **values)
        p.stage(address=(self.middle + p.offset)[:ADDRESS])

    def fetch(self, p: Pipeline) -> list[Value]:
        """Add the stages after which `self.value` is the stored one. Returns the read's wiring."""
        statements = [self.read.enable.eq(p.valid), self.read.address.eq(p.address)]
        for _ in range(READ_LATENCY):
            p.stage()
        return statements

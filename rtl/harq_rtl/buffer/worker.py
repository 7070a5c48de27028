"""What the three users of the banks have in common."""

from amaranth import Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..fabric.logic import select
from ..fabric.pipeline import Pipeline
from ..job import ADDRESS, JOB
from ..parameters import Parameters
from .banks import READ, READ_LATENCY, write_layout


class Worker(wiring.Component):
    """Owns the banks from a pulse on `start` to a pulse on `done`, while `job` stands still."""

    def __init__(self, parameters: Parameters, **ports: wiring.Member) -> None:
        self._parameters = parameters
        write = write_layout(parameters)
        super().__init__(
            {
                "start": In(1),
                "job": In(JOB),
                "done": Out(1),
                "read": Out(READ),
                "write": Out(write),
                "value": In(write["value"].shape),
                **ports,
            }
        )

    def fetch(self, p: Pipeline, stream: Value, index: Value, **values: Value) -> list[Value]:
        """Add the stages after which `self.value` is the stored one. Returns the read's wiring."""
        p.stage(stream=stream, index=index, **values)
        p.stage(address=(select(p.stream, self.job.starts) + p.index)[:ADDRESS])
        statements = [self.read.enable.eq(p.valid), self.read.address.eq(p.address)]
        for _ in range(READ_LATENCY):
            p.stage()
        return statements

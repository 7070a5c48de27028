"""Clears the positions of a new block."""

from amaranth import Module, Mux, Signal

from .banks import bank_bits
from .worker import Worker


class Flusher(Worker):
    """Writes whole rows, and single values at the ends, where a row is shared with a neighbour."""

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bits = bank_bits(self._parameters)
        address, end = Signal(range(self._parameters.capacity + 1), reset_less=True), self.job.end
        running = Signal()
        row = (address[:bits] == 0) & (address[bits:] != end[bits:])

        m.d.sync += [
            self.write.enable.eq(running & (address != end)),
            self.write.address.eq(address),
            self.write.row.eq(row),
            self.done.eq(running & (address == end)),
            running.eq(self.start | running & (address != end)),
            address.eq(Mux(running, address + Mux(row, 1 << bits, 1), self.job.start)),
        ]
        return m

"""Clears the positions of a new block."""

from amaranth import Module, Mux, Signal

from ..job import ADDRESS, LENGTH
from .banks import bank_bits
from .worker import Worker


class Flusher(Worker):
    """Writes whole rows, and single values at the ends, where a row is shared with a neighbour."""

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bits = bank_bits(self._parameters)
        address = Signal(ADDRESS, reset_less=True)
        left = Signal(LENGTH + 1)
        row = (address[:bits] == 0) & left[bits:].any()
        stride = Mux(row, 1 << bits, 1)

        m.d.sync += [
            self.write.enable.eq(left != 0),
            self.write.address.eq(address),
            self.write.row.eq(row),
            self.done.eq(self.write.enable & (left == 0)),
        ]
        with m.If(self.start):
            m.d.sync += [address.eq(self.job.starts[0]), left.eq(self.job.geometry.n_buffer)]
        with m.Elif(left != 0):
            m.d.sync += [address.eq(address + stride), left.eq(left - stride)]
        return m

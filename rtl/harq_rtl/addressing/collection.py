"""Bit collection: which stream sends the next bit."""

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..job import LENGTH

SYSTEMATIC, PARITY_1, PARITY_2 = range(3)


class Rectangle(wiring.Component):
    """The rectangle of TS 25.212 §4.5.4.4, walked down its columns."""

    def __init__(self) -> None:
        super().__init__(
            {
                "load": In(1),
                "last_row": In(3),
                "n_r": In(3),
                "n_c": In(LENGTH),
                "step": In(1),
                "stream": Out(2),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        row, last_row, n_r = (Signal(3, name=name) for name in ("row", "last_row", "n_r"))
        column, n_c = (Signal(LENGTH, name=name, reset_less=True) for name in ("column", "n_c"))
        tall = Signal()
        parity_1_is_next = Signal()

        systematic = (row < n_r) | (row == n_r) & tall
        parity = Mux(parity_1_is_next, PARITY_1, PARITY_2)
        m.d.comb += self.stream.eq(Mux(systematic, SYSTEMATIC, parity))

        with m.If(self.load):
            m.d.sync += [
                row.eq(0),
                last_row.eq(self.last_row),
                n_r.eq(self.n_r),
                n_c.eq(self.n_c),
                column.eq(1),
                tall.eq(self.n_c != 0),
                parity_1_is_next.eq(0),
            ]
        with m.Elif(self.step):
            m.d.sync += [row.eq(row + 1), parity_1_is_next.eq(parity_1_is_next ^ ~systematic)]
            with m.If(row == last_row):
                m.d.sync += [
                    row.eq(0),
                    column.eq(column + 1),
                    tall.eq(tall & (column != n_c)),
                ]
        return m


class EdchOrder(wiring.Component):
    """E-DCH: coded order under puncturing, and one bit of each stream in turn under repetition.

    A stream that has ended has an index beyond all others. Under repetition none ends early,
    because every N_data of E-DCH is a multiple of 3.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "load": In(1),
                "repeats": In(1),
                "indices": In(data.ArrayLayout(LENGTH + 1, 3)),
                "step": In(1),
                "stream": Out(2),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        turn = Signal(2)
        with m.If(self.load | self.step):
            m.d.sync += turn.eq(Mux(self.load | (turn == PARITY_2), SYSTEMATIC, turn + 1))
        m.d.comb += self.stream.eq(Mux(self.repeats, turn, _earliest(*self.indices)))
        return m


def _earliest(systematic: Value, parity_1: Value, parity_2: Value) -> Value:
    parity = Mux(parity_2 < parity_1, PARITY_2, PARITY_1)
    return Mux((parity_1 < systematic) | (parity_2 < systematic), parity, SYSTEMATIC)

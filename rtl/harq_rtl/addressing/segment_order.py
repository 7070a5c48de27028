"""The order in which one segment is read, TS 25.212 §4.5.6 and §4.2.11."""

from amaranth import Module, Mux, Signal, Value, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from harq_golden.mapping.interleaving import COLUMN_ORDER

from ..fabric.logic import select
from ..fabric.streams import beats, moves
from .segments import SEGMENTS

COLUMNS = len(COLUMN_ORDER)


class SegmentOrder(wiring.Component):
    """Each address of a segment once: ascending, or if `interleaving` in the interleaver's order.

    `segment` is taken on the clock after the last address.
    """

    def __init__(self, width: int, *, interleaving: bool) -> None:
        self._interleaving = interleaving
        super().__init__({"segment": In(SEGMENTS), "source": Out(beats(width))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        segment, source = self.segment.p, self.source
        running, step = Signal(), Signal()
        count = Signal.like(source.p.data, reset_less=True)
        last = count + 1 == segment.length
        address, available = (
            _dealt(m, segment, len(count), running, step) if self._interleaving else (count, 1)
        )
        m.d.comb += step.eq(running & available & (~source.valid | source.ready))

        with m.If(source.ready):
            m.d.sync += source.valid.eq(0)
        with m.If(step):
            m.d.sync += [
                source.valid.eq(1),
                source.p.data.eq(address),
                source.p.last.eq(last),
                running.eq(~last),
                count.eq(count + 1),
            ]
        m.d.sync += self.segment.ready.eq(moves(source) & source.p.last)
        with m.If(self.segment.valid & ~self.segment.ready & ~running & ~source.valid):
            m.d.sync += [running.eq(1), count.eq(0)]
        return m


def _dealt(
    m: Module, segment: data.View, width: int, running: Value, step: Value
) -> tuple[Value, Value]:
    """The next address, and whether it is known yet.

    The interleavers take pairs in turn, so each reads two places on from the one before it.
    """
    place = Signal(range(6))
    history = [Signal(width, name=f"history_{age}", reset_less=True) for age in range(2)]
    first = place < 2
    cell, found = _columns(m, segment, width, running, step & first)
    address = Mux(first, cell, history[1] + 2)
    with m.If(step):
        m.d.sync += [
            place.eq(Mux(place == select(segment.interleavers, (0, 1, 3, 5)), 0, place + 1)),
            history[0].eq(address),
            history[1].eq(history[0]),
        ]
    return address, found | ~first


def _columns(
    m: Module, segment: data.View, width: int, running: Value, take: Value
) -> tuple[Value, Value]:
    """Walk the first interleaver down its columns. Padding costs a clock only in an empty one."""

    def per_segment(values: list[Value | int]) -> Value:
        return select(segment.interleavers, values)

    column = Signal(range(COLUMNS + 1))
    # Cell c of a row belongs to pair ⌊c / 2⌋, and the other interleavers' pairs lie between.
    tops = ([c // 2 * 2 * n + c % 2 for c in COLUMN_ORDER] for n in range(4))
    top = per_segment([select(column, each) for each in tops])
    # Without an interleaver, the segment is one column.
    row_size = per_segment([COLUMNS * n or 1 for n in range(4)])
    last_row = Signal(signed(width + 1), reset_less=True)
    m.d.sync += last_row.eq(segment.length - row_size)

    walker, cell = Signal(width, reset_less=True), Signal(width, reset_less=True)
    found = Signal()
    with m.If(~running):
        m.d.sync += [walker.eq(0), column.eq(1), found.eq(0)]
    with m.Elif(~found | take):
        m.d.sync += [cell.eq(walker), found.eq(walker < segment.length)]
        with m.If(walker < last_row):
            m.d.sync += walker.eq(walker + row_size)
        with m.Else():
            m.d.sync += [walker.eq(top), column.eq(column + 1)]
    return cell, found

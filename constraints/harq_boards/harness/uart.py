"""Eight data bits, no parity, one stop bit."""

from amaranth import Cat, Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

_BITS = 10


class Uart(wiring.Component):
    """`received` is valid for one clock, and holds its payload for one more."""

    def __init__(self, divisor: int) -> None:
        self._divisor = divisor
        super().__init__(
            {
                "rx": In(1),
                "tx": Out(1, init=1),
                "received": Out(stream.Signature(8, always_ready=True)),
                "to_send": In(stream.Signature(8)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        self._receive(m)
        self._send(m)
        return m

    def _receive(self, m: Module) -> None:
        line, busy, bit = Signal(), Signal(), Signal(range(_BITS))
        m.submodules.synchronizer = FFSynchronizer(self.rx, line, init=1)
        middle = self._ticks(m, busy, first=self._divisor // 2)
        m.d.sync += self.received.valid.eq(0)
        with m.If(~busy):
            m.d.sync += [busy.eq(~line), bit.eq(0)]
        with m.Elif(middle & (bit == _BITS - 1)):
            m.d.sync += [busy.eq(0), self.received.valid.eq(line)]
        with m.Elif(middle):
            m.d.sync += [bit.eq(bit + 1), self.received.p.eq(Cat(self.received.p[1:], line))]
            # A start bit that has gone again was a glitch.
            m.d.sync += busy.eq((bit != 0) | ~line)

    def _send(self, m: Module) -> None:
        busy, bit, rest = Signal(), Signal(range(_BITS)), Signal(8, reset_less=True)
        edge = self._ticks(m, busy, first=self._divisor)
        m.d.comb += self.to_send.ready.eq(~busy)
        with m.If(~busy):
            m.d.sync += [busy.eq(self.to_send.valid), self.tx.eq(~self.to_send.valid)]
            m.d.sync += [rest.eq(self.to_send.p), bit.eq(0)]
        with m.Elif(edge):
            m.d.sync += [Cat(self.tx, rest).eq(Cat(rest, 1)), bit.eq(bit + 1)]
            m.d.sync += busy.eq(bit != _BITS - 1)

    def _ticks(self, m: Module, busy: Signal, first: int) -> Signal:
        """High on clock `first` of being busy, and then once in each bit."""
        # It runs to -1, so that its sign is the tick.
        timer, tick = Signal(range(-1, self._divisor)), Signal()
        m.d.comb += tick.eq(timer[-1])
        with m.If(~busy):
            m.d.sync += timer.eq(first - 2)
        with m.Elif(tick):
            m.d.sync += timer.eq(self._divisor - 2)
        with m.Else():
            m.d.sync += timer.eq(timer - 1)
        return tick

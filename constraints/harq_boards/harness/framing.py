"""Frames: a request is stored and checked before it runs, and runs only once."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from harq_rtl.fabric.ram import block_ram

from .protocol import CHECK, CHECK_BYTES, ESCAPE, ESCAPE_MASK, FIRST_NUMBER, FLAG, OPENING


class Exchange(wiring.Signature):
    """One request and its reply, as seen by what runs it.

    `byte` is the request's next byte, from the third clock after `advance`.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "start": In(1),
                "byte": In(8),
                "advance": Out(1),
                "exhausted": In(1),
                "reply": Out(stream.Signature(8, always_ready=True)),
                "done": Out(1),
            }
        )


class Framing(wiring.Component):
    """Listens, or answers, but never both. So one bit-serial CRC serves both directions.

    A sound request with any number but the one that is due gets the latest reply again.
    """

    def __init__(self, frame_bytes: int) -> None:
        self._frame_bytes = frame_bytes
        super().__init__(
            {
                "received": In(stream.Signature(8, always_ready=True)),
                "to_send": Out(stream.Signature(8)),
                "exchange": In(Exchange()),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.crc = crc = CHECK(data_width=1).create()
        byte, address = Signal(8, reset_less=True), Signal(range(self._frame_bytes))
        store, stored, at_end = self._memories(m, byte, address)

        due = Signal(8, init=OPENING)
        is_flag, is_escape, arrived, sound, special = (Signal() for _ in range(5))
        m.d.sync += [
            is_flag.eq(self.received.p == FLAG),
            is_escape.eq(self.received.p == ESCAPE),
            arrived.eq(self.received.valid),
            sound.eq(crc.match_detected),
            special.eq((byte == FLAG) | (byte == ESCAPE)),
        ]

        # `byte` rotates through the CRC. Fed its own bits, the CRC shifts them out instead.
        shifts, closing = Signal(3), Signal()
        m.d.comb += crc.data.eq(Mux(closing, ~crc.crc[0], byte[0]))
        with m.If(crc.valid):
            m.d.sync += [byte.eq(Cat(byte[1:], crc.data ^ closing)), shifts.eq(shifts + 1)]
            m.d.sync += crc.valid.eq(~shifts.all())
        m.d.sync += crc.start.eq(0)

        escaped, numbered, opens, is_due = (Signal() for _ in range(4))
        checks = Signal(range(CHECK_BYTES))
        with m.FSM():
            with m.State("restart"):
                m.d.sync += [crc.start.eq(1), address.eq(0), numbered.eq(0), escaped.eq(0)]
                m.next = "listen"
            with m.State("listen"), m.If(arrived):
                m.d.sync += escaped.eq(is_escape)
                with m.If(is_flag & sound):
                    m.next = "judge"
                with m.Elif(is_flag):
                    m.next = "restart"
                with m.Elif(~is_escape):
                    m.d.sync += byte.eq(self.received.p ^ Mux(escaped, ESCAPE_MASK, 0))
                    m.next = "store"
            with m.State("store"):
                m.d.sync += [crc.valid.eq(1), numbered.eq(1)]
                with m.If(numbered):
                    m.d.comb += store.eq(1)
                    m.d.sync += address.eq(address + 1)
                with m.Else():
                    m.d.sync += [opens.eq(byte == OPENING), is_due.eq(byte == due)]
                m.next = "listen"
            with m.State("judge"):
                m.d.sync += [crc.start.eq(1), address.eq(0)]
                with m.If(opens | is_due):
                    m.d.sync += due.eq(Mux(opens, 0, due[:-1] + 1) | FIRST_NUMBER)
                    m.d.comb += self.exchange.start.eq(1)
                    m.next = "run"
                with m.Else():
                    m.next = "open"
            with m.State("run"), m.If(self.exchange.done):
                m.next = "open"
            with m.State("open"):
                m.d.comb += [self.to_send.p.eq(FLAG), self.to_send.valid.eq(1)]
                with m.If(self.to_send.ready):
                    m.d.sync += [byte.eq(due), crc.valid.eq(1)]
                    m.next = "digest"
            with m.State("digest"), m.If(~crc.valid):
                m.next = "escape"
            with m.State("escape"):
                m.d.comb += [self.to_send.p.eq(ESCAPE), self.to_send.valid.eq(special)]
                with m.If(~special | self.to_send.ready):
                    m.next = "send"
            with m.State("send"):
                m.d.comb += self.to_send.p.eq(byte ^ Mux(special, ESCAPE_MASK, 0))
                m.d.comb += self.to_send.valid.eq(1)
                with m.If(self.to_send.ready):
                    m.next = "next"
            with m.State("next"):
                with m.If(closing & (checks == 0)):
                    m.next = "close"
                with m.Else():
                    m.d.sync += [byte.eq(stored), crc.valid.eq(1), closing.eq(at_end)]
                    with m.If(at_end):
                        m.d.sync += checks.eq(checks + 1)
                    with m.Else():
                        m.d.sync += address.eq(address + 1)
                    m.next = "digest"
            with m.State("close"):
                m.d.comb += [self.to_send.p.eq(FLAG), self.to_send.valid.eq(1)]
                m.d.sync += closing.eq(0)
                with m.If(self.to_send.ready):
                    m.next = "restart"
        return m

    def _memories(self, m: Module, byte: Signal, address: Signal) -> tuple[Signal, Signal, Signal]:
        """What stores `byte` at `address`, the reply's byte there, and whether it ends there."""
        m.submodules.request = request = block_ram(8, self._frame_bytes)
        m.submodules.reply = reply = block_ram(8, self._frame_bytes)
        store, fetch = request.write_port(), request.read_port()
        append, recall = reply.write_port(), reply.read_port()
        exchange, place = self.exchange, Signal(len(address) + 1)
        fetched, stored, at_end = Signal(8, reset_less=True), Signal(8, reset_less=True), Signal()
        m.d.comb += [
            store.addr.eq(address),
            store.data.eq(byte),
            Cat(fetch.addr, exchange.exhausted).eq(place),
            exchange.byte.eq(fetched),
            append.data.eq(exchange.reply.p),
            append.en.eq(exchange.reply.valid),
            recall.addr.eq(address),
        ]
        m.d.sync += [fetched.eq(fetch.data), stored.eq(recall.data)]
        m.d.sync += at_end.eq(address == append.addr)
        with m.If(exchange.advance):
            m.d.sync += place.eq(place + 1)
        with m.If(append.en):
            m.d.sync += append.addr.eq(append.addr + 1)
        with m.If(exchange.start):
            m.d.sync += [place.eq(0), append.addr.eq(0)]
        return store.en, stored, at_end

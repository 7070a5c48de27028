"""Runs a request's instructions, each of which moves beats between the frame and one port."""

from collections.abc import Iterable

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import Out

from harq_rtl.fabric.logic import select
from harq_rtl.fabric.streams import moves

from .framing import Exchange
from .meters import Meters
from .protocol import IDENTITY_BYTES, INSTRUCTION, PRBS_LAGS, SEED_BYTES, Port, Setting, whole_bytes

_STATES = "idle", "fetch", "decode", "load", "offer", "expect", "store", "take", "finish"


class Sequencer(wiring.Component):
    """A port that moves nothing for too long ends the request, so that every one is answered."""

    def __init__(self, chains: wiring.Signature, identity: bytes) -> None:
        self._identity = identity
        super().__init__(
            {
                "exchange": Out(Exchange()),
                "chains": Out(chains.flip()),
                "reset_cores": Out(1),
                "leds": Out(2),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        exchange, chains = self.exchange, self.chains
        m.submodules.meters = meters = Meters(len(chains.source.p.as_value()))
        instruction, index = Signal(INSTRUCTION, reset_less=True), Signal(5)
        at = {port: Signal(name=f"at_{port.name.lower()}") for port in Port}
        m.d.sync += [at[port].eq(instruction.port == port) for port in Port]
        at_sink, at_speed, final, hung, ended = (Signal() for _ in range(5))
        m.d.sync += at_sink.eq(instruction.port.matches(Port.SINK, Port.SINK_TO_LAST))
        m.d.sync += at_speed.eq(instruction.size == 0)

        # One flip-flop for each state keeps the handshakes short.
        state = {name: Signal(name=name, init=name == "idle") for name in _STATES}

        def go(old: str, new: str) -> None:
            m.d.sync += [state[old].eq(0), state[new].eq(1)]

        # A byte moves on every third clock, which leaves time for the memories and multiplexers.
        ring = Signal(3, init=1)
        m.d.sync += ring.eq(Mux(state["idle"], ring.init << 1, ring.rotate_left(1)))
        step = {name: state[name] & ring[0] for name in _STATES}

        offer, take = state["offer"], state["take"]
        m.d.comb += [
            chains.descriptor.valid.eq(offer & at[Port.DESCRIPTOR]),
            chains.sink.valid.eq(offer & at_sink),
            chains.sink.p.last.eq(final & at[Port.SINK_TO_LAST]),
            chains.source.ready.eq(take & at[Port.SOURCE]),
            chains.status.ready.eq(take & at[Port.STATUS]),
            chains.report.ready.eq(take & at[Port.REPORT]),
        ]
        ready = Mux(at_sink, chains.sink.ready, ~at[Port.DESCRIPTOR] | chains.descriptor.ready)
        words_wait = at[Port.STATUS] & ~chains.status.valid | at[Port.REPORT] & ~chains.report.valid
        valid = ~at[Port.SOURCE] | chains.source.valid
        moved, last = offer & ready | take & valid, at[Port.SOURCE] & chains.source.p.last
        m.d.sync += final.eq((instruction.more[1:] == 0) & (~instruction.more[0] | moved))
        with m.If(moved):
            m.d.sync += instruction.more.eq(instruction.more - 1)
        with m.If(moves(chains.source)):
            m.d.sync += ended.eq(chains.source.p.last)

        m.d.comb += exchange.advance.eq(step["fetch"] | step["load"])
        with m.If(step["fetch"] | step["load"] | step["store"]):
            m.d.sync += index.eq(index + 1)
        with m.If(state["idle"] | state["decode"] | offer | take):
            m.d.sync += index.eq(1)
        whole = index == instruction.size

        with m.If(state["idle"] & exchange.start):
            m.d.sync += [hung.eq(0), ended.eq(0)]
            go("idle", "fetch")
        with m.If(step["fetch"]):
            m.d.sync += instruction.eq(Cat(instruction.as_value()[8:], exchange.byte))
            with m.If(index == INSTRUCTION.size // 8):
                go("fetch", "decode")
        with m.If(step["decode"]):
            with m.If(at[Port.END] | exchange.exhausted):
                go("decode", "finish")
            with m.Elif(instruction.port >= Port.SOURCE):
                go("decode", "expect")
            with m.Elif(at_speed):
                go("decode", "offer")
            with m.Else():
                go("decode", "load")
        with m.If(step["load"] & whole):
            go("load", "offer")
        with m.If(offer & ready):
            with m.If(final):
                go("offer", "fetch")
            with m.Elif(~at_speed):
                go("offer", "load")
        with m.If(step["expect"] & valid & ~words_wait):
            with m.If(at_speed):
                go("expect", "take")
            with m.Else():
                go("expect", "store")
        with m.If(step["store"] & whole):
            go("store", "take")
        with m.If(take & valid):
            with m.If(final | last):
                go("take", "fetch")
            with m.Elif(~at_speed):
                go("take", "expect")
        with m.If(meters.stuck):
            m.d.sync += [hung.eq(1), *(state[name].eq(name == "finish") for name in _STATES)]
        with m.If(step["finish"]):
            go("finish", "idle")

        waiting = chains.source.valid | chains.status.valid | chains.report.valid
        outgoing = self._outgoing(m, at, index, instruction.more, meters)
        m.d.sync += [
            exchange.reply.valid.eq(step["store"] | step["finish"]),
            exchange.reply.p.eq(Mux(state["finish"], Cat(hung, ended, waiting), outgoing)),
            exchange.done.eq(step["finish"]),
            meters.clear.eq(self.reset_cores),
            meters.progress.eq(moved | state["idle"]),
        ]
        m.d.comb += [
            meters.beat.p.eq(Cat(chains.source.p.last, chains.source.p.data)),
            meters.beat.valid.eq(moves(chains.source)),
            meters.pause.eq(at[Port.CLOCKS] & state["store"]),
        ]
        newest = self._incoming(m, step["load"], offer & at_speed & chains.sink.ready, at_speed)
        with m.If(offer & at[Port.LEDS]):
            m.d.sync += self.leds.eq(newest)
        with m.If(offer & at[Port.SETTINGS]):
            m.d.sync += [
                self.reset_cores.eq((newest & Setting.RESET).any()),
                chains.receiving.eq((newest & Setting.RECEIVER).any()),
                chains.controlled.eq((newest & Setting.CONTROLLER).any()),
            ]
        return m

    def _incoming(self, m: Module, load: Value, generate: Value, at_speed: Value) -> Value:
        """One shift register holds whatever is written. Its top is the self-test's generator."""
        word = Signal(len(self.chains.descriptor.p), reset_less=True)
        rest, top = word[: -8 * SEED_BYTES], word[-8 * SEED_BYTES :]
        older, newer = (top[-lag:][:8] for lag in PRBS_LAGS)
        with m.If(load):
            m.d.sync += rest.eq(word[8:])
        with m.If(load | generate):
            m.d.sync += top.eq(Cat(top[8:], Mux(at_speed, older ^ newer, self.exchange.byte)))
        m.d.comb += [self.chains.descriptor.p.eq(word), self.chains.sink.p.data.eq(top)]
        return top[-8:]

    def _outgoing(
        self, m: Module, at: dict[Port, Signal], index: Value, more: Value, meters: Meters
    ) -> Value:
        """Byte `index` of the port that is being read, counted from 1, a clock later."""
        # The count of beats runs down, so the text stands backwards.
        text = self._identity.ljust(IDENTITY_BYTES, b"\0")[::-1]
        m.submodules.identity = identity = Memory(shape=8, depth=IDENTITY_BYTES, init=text)
        letter = identity.read_port()
        m.d.comb += letter.addr.eq(more)
        values = {
            Port.SOURCE: self.chains.source.p.data,
            Port.STATUS: self.chains.status.p,
            Port.REPORT: self.chains.report.p.as_value(),
            Port.SIGNATURE: meters.signature_so_far,
            Port.CLOCKS: meters.clocks,
        }
        picked = Signal(8, reset_less=True)
        m.d.sync += picked.eq(_any(Mux(at[p], _byte(v, index), 0) for p, v in values.items()))
        registered = Signal(8, reset_less=True)
        m.d.sync += registered.eq(Mux(at[Port.IDENTITY], letter.data, picked))
        return registered


def _byte(value: Value, index: Value) -> Value:
    bits = (whole_bytes(len(value)) - 1).bit_length()
    places = [(number - 1) % 2**bits for number in range(2**bits)]
    return select(index[:bits], (value[8 * place : 8 * place + 8] for place in places))


def _any(values: Iterable[Value]) -> Value:
    first, *others = values
    return first | _any(others) if others else first

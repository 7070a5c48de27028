"""Runs a request's instructions, each of which moves beats between the frame and one port."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from harq_rtl.fabric.streams import moves

from .framing import Exchange
from .meters import Meters
from .protocol import PRBS_LAGS, SEED_BYTES, Port, Setting
from .readout import byte_of, letter_of
from .request_fsm import RequestFsm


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
        exchange, source = self.exchange, self.chains.source
        m.submodules.fsm = fsm = RequestFsm()
        m.submodules.meters = meters = Meters(len(source.p.as_value()))
        at = {port: Signal(name=f"at_{port.name.lower()}") for port in Port}
        m.d.sync += [at[port].eq(fsm.instruction.port == port) for port in Port]
        m.d.sync += meters.progress.eq(fsm.moved | fsm.state["idle"])
        m.d.comb += [
            fsm.start.eq(exchange.start),
            fsm.byte.eq(exchange.byte),
            fsm.exhausted.eq(exchange.exhausted),
            fsm.abort.eq(meters.stuck),
            exchange.advance.eq(fsm.step["fetch"] | fsm.step["load"]),
            meters.clear.eq(self.reset_cores),
            meters.beat.p.eq(Cat(source.p.last, source.p.data)),
            meters.beat.valid.eq(moves(source)),
            meters.pause.eq(at[Port.CLOCKS] & fsm.state["store"]),
        ]
        self._write(m, fsm, at)
        self._read(m, fsm, at, meters)
        return m

    def _write(self, m: Module, fsm: RequestFsm, at: dict[Port, Signal]) -> None:
        """One shift register holds whatever is written. Its top is the self-test's generator."""
        chains, offer, load = self.chains, fsm.state["offer"], fsm.step["load"]
        word, at_sink = Signal(chains.descriptor.p.shape().size, reset_less=True), Signal()
        rest, top, newest = word[: -8 * SEED_BYTES], word[-8 * SEED_BYTES :], word[-8:]
        older, newer = (top[-lag:][:8] for lag in PRBS_LAGS)
        with m.If(load):
            m.d.sync += rest.eq(word[8:])
        with m.If(load | offer & fsm.at_speed & chains.sink.ready):
            following = Mux(fsm.at_speed, older ^ newer, self.exchange.byte)
            m.d.sync += top.eq(Cat(top[8:], following))

        m.d.sync += at_sink.eq(fsm.instruction.port.matches(Port.SINK, Port.SINK_TO_LAST))
        others_ready = ~at[Port.DESCRIPTOR] | chains.descriptor.ready
        m.d.comb += [
            chains.descriptor.p.eq(word),
            chains.descriptor.valid.eq(offer & at[Port.DESCRIPTOR]),
            chains.sink.p.data.eq(top),
            chains.sink.p.last.eq(fsm.final & at[Port.SINK_TO_LAST]),
            chains.sink.valid.eq(offer & at_sink),
            fsm.ready.eq(Mux(at_sink, chains.sink.ready, others_ready)),
        ]
        with m.If(offer & at[Port.LEDS]):
            m.d.sync += self.leds.eq(newest)
        with m.If(offer & at[Port.SETTINGS]):
            m.d.sync += [
                self.reset_cores.eq((newest & Setting.RESET).any()),
                chains.receiving.eq((newest & Setting.RECEIVER).any()),
                chains.controlled.eq((newest & Setting.CONTROLLER).any()),
            ]

    def _read(self, m: Module, fsm: RequestFsm, at: dict[Port, Signal], meters: Meters) -> None:
        source, status, report = self.chains.source, self.chains.status, self.chains.report
        streams = (at[Port.SOURCE], source), (at[Port.STATUS], status), (at[Port.REPORT], report)
        m.d.comb += [
            *(port.ready.eq(fsm.state["take"] & here) for here, port in streams),
            fsm.valid.eq(Cat(~here | port.valid for here, port in streams).all()),
            fsm.last.eq(at[Port.SOURCE] & source.p.last),
        ]

        hung, ended = Signal(), Signal()
        with m.If(moves(source)):
            m.d.sync += ended.eq(source.p.last)
        with m.If(meters.stuck):
            m.d.sync += hung.eq(1)
        with m.If(fsm.state["idle"]):
            m.d.sync += [hung.eq(0), ended.eq(0)]
        trailer = Cat(hung, ended, source.valid | status.valid | report.valid)

        values = {
            Port.SOURCE: source.p.data,
            Port.STATUS: status.p,
            Port.REPORT: report.p.as_value(),
            Port.SIGNATURE: meters.signature_so_far,
            Port.CLOCKS: meters.clocks,
        }
        byte = byte_of(m, [(at[port], value) for port, value in values.items()], fsm.index)
        letter = letter_of(m, self._identity, fsm.instruction.more)
        outgoing = Mux(at[Port.IDENTITY], letter, byte)
        reply, finish = self.exchange.reply, fsm.step["finish"]
        m.d.sync += [
            reply.p.eq(Mux(fsm.state["finish"], trailer, outgoing)),
            reply.valid.eq(fsm.step["store"] | finish),
            self.exchange.done.eq(finish),
        ]

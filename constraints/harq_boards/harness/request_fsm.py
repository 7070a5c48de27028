"""The order of events in a request, whatever its ports are."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .protocol import INSTRUCTION, Port

_STATES = "idle", "fetch", "decode", "load", "offer", "expect", "store", "take", "finish"


class RequestFsm(wiring.Component):
    """A write goes round `load` and `offer`, and a read round `expect`, `store` and `take`.

    At speed, they stay in `offer` and in `take`. Each state has its own flip-flop, which keeps
    the handshakes short.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "start": In(1),
                "byte": In(8),
                "exhausted": In(1),
                "abort": In(1),
                "ready": In(1),  # The port takes the beat that is offered.
                "valid": In(1),  # The port has a beat.
                "last": In(1),
                "instruction": Out(INSTRUCTION),
                "at_speed": Out(1),
                "index": Out(INSTRUCTION["size"].width),  # The byte of the beat, counted from 1.
                "final": Out(1),  # This beat is the instruction's last.
                "moved": Out(1),
            }
        )
        self.state = {name: Signal(name=name, init=name == "idle") for name in _STATES}
        self._ring = Signal(3, init=0b010)
        # A byte moves on every third clock, which leaves time for the memories and multiplexers.
        self.step = {name: state & self._ring[0] for name, state in self.state.items()}

    def elaborate(self, platform: object) -> Module:
        m = Module()
        state, step, instruction, ring = self.state, self.step, self.instruction, self._ring
        m.d.sync += ring.eq(Mux(state["idle"], ring.init, ring.rotate_left(1)))

        m.d.comb += self.moved.eq(state["offer"] & self.ready | state["take"] & self.valid)
        m.d.sync += [
            self.at_speed.eq(instruction.size == 0),
            self.final.eq((instruction.more[1:] == 0) & (~instruction.more[0] | self.moved)),
        ]
        with m.If(step["fetch"]):
            m.d.sync += instruction.eq(Cat(instruction.as_value()[8:], self.byte))
        with m.Elif(self.moved):
            m.d.sync += instruction.more.eq(instruction.more - 1)
        with m.If(state["idle"] | state["decode"] | state["offer"] | state["take"]):
            m.d.sync += self.index.eq(1)
        with m.Elif(step["fetch"] | step["load"] | step["store"]):
            m.d.sync += self.index.eq(self.index + 1)

        whole, slow = self.index == instruction.size, ~self.at_speed
        over = (instruction.port == Port.END) | self.exhausted
        reads, ends = instruction.port >= Port.SOURCE, self.final | self.last
        moves = [
            ("idle", "fetch", self.start),
            ("fetch", "decode", ring[0] & (self.index == INSTRUCTION.size // 8)),
            ("decode", "finish", ring[0] & over),
            ("decode", "expect", ring[0] & ~over & reads),
            ("decode", "load", ring[0] & ~over & ~reads & slow),
            ("decode", "offer", ring[0] & ~over & ~reads & ~slow),
            ("load", "offer", ring[0] & whole),
            ("offer", "fetch", self.ready & self.final),
            ("offer", "load", self.ready & ~self.final & slow),
            ("expect", "store", ring[0] & self.valid & slow),
            ("expect", "take", ring[0] & self.valid & ~slow),
            ("store", "take", ring[0] & whole),
            ("take", "fetch", self.valid & ends),
            ("take", "expect", self.valid & ~ends & slow),
            ("finish", "idle", ring[0]),
        ]
        for name, now in state.items():
            leaves = Cat(when for old, _, when in moves if old == name).any()
            enters = Cat(state[old] & when for old, new, when in moves if new == name).any()
            m.d.sync += now.eq(Mux(self.abort, name == "finish", now & ~leaves | enters))
        return m

"""A soft Viterbi decoder for the rate 1/3 code of TS 25.212 §4.2.3.1, at a butterfly a clock.

A state is the last 8 bits, with the newest lowest. Butterfly j leads from the states j and j + 128
to 2j and 2j + 1. A state's metric lies in the bank of its highest bit XOR its lowest, so a
butterfly reads each bank once and writes each bank once.
"""

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from harq_golden.control.tables import MEMORY, PART2_LENGTH

from ..fabric.logic import select
from ..fabric.pipeline import Pipeline
from ..fabric.ram import block_ram
from ..fabric.streams import beats, moves
from ..layouts import soft_value
from ..parameters import Parameters
from .coding import LONGEST_PART, OUTPUTS, coded

_STEPS = LONGEST_PART + MEMORY
_BUTTERFLIES = 2 ** (MEMORY - 1)


def coded_values(parameters: Parameters) -> stream.Signature:
    """A block is one step of the trellis. A value has room for the lowest soft value, negated."""
    value = signed(soft_value(parameters).width + 1)
    return beats(data.StructLayout({"value": value, "is_tail": 1}))


class Viterbi(wiring.Component):
    """Decodes from state 0 until a tail has led back there. `source` has the first bit highest.

    A path's metric is the sum of the values at which it sends a 1, and the least wins. Of two
    that are equal, the one whose oldest bit is 0 survives. No metric is rounded or wraps.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._metric = signed(soft_value(parameters).width + PART2_LENGTH.bit_length())
        super().__init__(
            {"sink": In(coded_values(parameters)), "source": Out(stream.Signature(LONGEST_PART))}
        )

    def elaborate(self, platform: object) -> Module:
        m, sink, word = Module(), self.sink, self.source.p
        values = [
            Signal.like(sink.p.data.value, name=f"value_{n}", reset_less=True)
            for n in range(OUTPUTS)
        ]
        step, is_tail = Signal(range(_STEPS)), Signal(reset_less=True)
        # The bits of a state that can be 1. Butterflies that need another are left out.
        free, butterfly, runs = Signal(MEMORY), Signal(MEMORY - 1), Signal()
        with m.If(moves(sink)):
            shifted = zip(values, [*values[1:], sink.p.data.value], strict=True)
            m.d.sync += [
                *(value.eq(new) for value, new in shifted),
                is_tail.eq(sink.p.data.is_tail),
            ]

        m.submodules.survivors = survivors = block_ram(2, _STEPS * _BUTTERFLIES)
        write, read = survivors.write_port(), survivors.read_port()
        p = Pipeline(m, "pipeline", runs)
        oldest_bits = self._butterfly(m, p, butterfly, values, step[0], free)
        # Tracing back shifts the bits into `word` from above, so that its top is the state.
        state = word[-MEMORY:]
        m.d.comb += [
            write.en.eq(p.valid),
            write.addr.eq(Cat(p.butterfly, step)),
            write.data.eq(oldest_bits),
            read.addr.eq(Cat(state[1:], step)),
        ]

        with m.FSM():
            with m.State("take"):
                m.d.comb += sink.ready.eq(1)
                m.d.sync += word.eq(0)
                with m.If(sink.valid & sink.p.last):
                    m.next = "run"
            with m.State("run"):
                m.d.comb += runs.eq(1)
                m.d.sync += butterfly.eq((butterfly | ~free[:-1]) + 1 & free)
                with m.If(butterfly == free[:-1]):
                    m.next = "settle"
            with m.State("settle"), m.If(~Cat(p.valids[1:-1]).any()):
                m.d.sync += free.eq(Cat(~is_tail, free))
                with m.If(is_tail & (free[:-1] == 0)):
                    m.next = "look"
                with m.Else():
                    m.d.sync += step.eq(step + 1)
                    m.next = "take"
            with m.State("look"):
                m.next = "follow"
            with m.State("follow"):
                oldest = select(state[0] ^ state[-1], read.data)
                m.d.sync += [word.eq(Cat(word[1:], oldest)), step.eq(step - 1)]
                with m.If(step == MEMORY):
                    m.next = "give"
                with m.Else():
                    m.next = "look"
            with m.State("give"):
                m.d.comb += self.source.valid.eq(1)
                m.d.sync += step.eq(0)
                with m.If(self.source.ready):
                    m.next = "take"
        return m

    def _butterfly(
        self, m: Module, p: Pipeline, j: Value, values: list[Signal], half: Value, free: Value
    ) -> Value:
        """Adds, compares and selects. Returns the oldest bit of each bank's new survivor.

        A step reads one `half` of each bank, and writes the other.
        """
        banks = [block_ram(self._metric, 2 * _BUTTERFLIES) for _ in range(2)]
        reads = [bank.read_port() for bank in banks]
        m.d.comb += [read.addr.eq(Cat(j, half)) for read in reads]
        # Every generator taps both the newest and the oldest bit. So the two branches that stay
        # in their bank send the same, and the two that cross send the opposite.
        p.stage(butterfly=j, sent=coded(Cat(j[-1], j, j[0])))
        pairs, is_first = list(zip(p.sent, values, strict=True)), free == 0
        p.stage(
            staying=sum(Mux(bit, value, Const(0, value.shape())) for bit, value in pairs),
            crossing=sum(Mux(bit, Const(0, value.shape()), value) for bit, value in pairs),
            old=[Mux(is_first, Const(0, self._metric), read.data) for read in reads],
        )
        p.stage(
            paths=[
                (old + (p.staying if start == end else p.crossing))[: len(old)].as_signed()
                for end in range(2)
                for start, old in enumerate(p.old)
            ]
        )
        oldest_bits, odd = [], p.butterfly[0]
        for end, bank in enumerate(banks):
            m.submodules[f"bank_{end}"] = bank
            first, second = p.paths[2 * end : 2 * end + 2]
            # The path from bank 0 has `odd` as its oldest bit, which also settles a tie.
            is_less = Cat(~odd, second).as_signed() < Cat(odd, first).as_signed()
            takes_second, write = Mux(free[-1], is_less, odd), bank.write_port()
            m.d.comb += [
                write.en.eq(p.valid),
                write.addr.eq(Cat(p.butterfly[-1] ^ Const(end, 1), p.butterfly[:-1], ~half)),
                write.data.eq(Mux(takes_second, second, first)),
            ]
            oldest_bits.append(takes_second ^ odd)
        return Cat(oldest_bits)

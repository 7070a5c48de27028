"""The second stage's walker equals the loop of TS 25.212 §4.2.7.5, as §4.5.4.3 sets it up."""

from dataclasses import dataclass
from unittest.mock import patch

from amaranth import Array, Cat, Mux, Signal, Value, signed
from amaranth.lib import data

from harq_golden import Channel
from harq_rtl import Parameters
from harq_rtl.addressing import collection, stepper
from harq_rtl.addressing import second_stage as rtl
from harq_rtl.descriptors import CHANNELS, MODULATIONS

from .harness import FormalHarness
from .probe import Probe

WIDTH = 4
MAX_N_SYS = 4
MAX_N_DATA = 12
CLOCKS = 91


@dataclass(frozen=True)
class _Sizes:
    """The inputs of §4.5.4.3, by its names."""

    n_sys: Value
    n_p1: Value
    n_p2: Value
    n_data: Value
    s: Value
    r: Value
    r_max: Value

    @property
    def repeats(self) -> Value:
        return self.n_data > self.n_sys + self.n_p1 + self.n_p2

    @property
    def n_t_sys(self) -> Value:
        least = self.n_data - self.n_p1 - self.n_p2
        most = Mux(self.n_sys < self.n_data, self.n_sys, self.n_data)
        share = self.n_sys * self.n_data // (self.n_sys + 2 * self.n_p1)
        return Mux(self.repeats, share, Mux(self.s, most, Mux(least > 0, least, 0)))[:WIDTH]


def second_stage(h: FormalHarness) -> None:
    m, inside = h.m, _narrow_walker(h)
    walker = inside.component
    sizes, edch = _any_job(h, walker.job)
    source, position = walker.source, walker.source.p.data
    clock, total = Signal(range(CLOCKS)), Signal(WIDTH)
    m.d.sync += [clock.eq(clock + 1), total.eq(total + source.valid)]
    m.d.comb += [walker.start.eq(clock == 0), source.ready.eq(1)]
    end = clock == CLOCKS - 2
    h.claim("last_is_marked", source.p.last == (total + 1 == sizes.n_data), source.valid)
    h.claim("sends_n_data", total == sizes.n_data, end)

    n_t_sys = h.wire(sizes.n_t_sys)
    rest = sizes.n_data - n_t_sys
    streams = {
        "systematic": (sizes.n_sys, n_t_sys, 1),
        "parity_1": (sizes.n_p1, (rest >> 1)[:WIDTH], 2),
        "parity_2": (sizes.n_p2, ((rest + 1) >> 1)[:WIDTH], 1),
    }
    for number, (name, (x, n_t, a)) in enumerate(streams.items()):
        sends, sent = source.valid & (position.stream == number), Signal(WIDTH)
        m.d.sync += sent.eq(sent + sends)
        e_ini = h.wire(_e_ini(sizes, x, a))
        index, again = _loop(h, sizes.repeats, e_ini, a * x, a * abs(x - n_t), sends)
        h.claim(f"{name}_is_the_loop", (position.index == index) & (position.again == again), sends)
        h.claim(f"{name}_stays_inside", position.index < x, sends)
        h.claim(f"{name}_sends_n_t", sent == n_t, end)

        # A lemma that spares the solver from reasoning back through the set-up.
        walk, first = (inside / name).component, (e_ini + a - 1) // a
        dividend = Mux(walk.is_stride, x, Mux(sizes.repeats, first - 1, x - first))[:WIDTH]
        quotient = Cat(dividend // n_t, dividend % n_t)
        loaded = (walk.denominator == n_t) & ((n_t == 0) | (walk.number.as_value() == quotient))
        h.claim(f"{name}_is_loaded", loaded, walk.load)
    h.cover("punctures", source.valid & (total == 1) & (position.index > 1))
    h.cover("repeats", source.valid & position.again)
    h.cover("edch_ends", edch & end)


def _e_ini(sizes: _Sizes, x: Value, a: int) -> Value:
    e_plus = a * x
    shift = Mux(
        sizes.repeats,
        (sizes.s + 2 * sizes.r) * e_plus // (2 * sizes.r_max),
        sizes.r * e_plus // sizes.r_max,
    )
    return ((x - shift - 1) % e_plus + 1)[:WIDTH]


def _loop(
    h: FormalHarness, repeats: Value, e_ini: Value, e_plus: Value, e_minus: Value, step: Value
) -> tuple[Value, Value]:
    """The index of the next bit that the loop sends, and whether it is a repetition."""
    shape = signed(WIDTH + 2)
    started, last_e, last_index = Signal(), Signal(shape), Signal(WIDTH)
    again = started & repeats & (last_e <= 0)
    e = h.wire(Mux(again, last_e + e_plus, Mux(started, last_e, e_ini) - e_minus), shape)
    index = Mux(started, last_index + ~again, 0)
    for _ in range(MAX_N_SYS - 1):
        dropped = ~repeats & (e <= 0)
        e, index = h.wire(Mux(dropped, e + e_plus - e_minus, e), shape), index + dropped
    with h.m.If(step):
        h.m.d.sync += [started.eq(1), last_e.eq(e), last_index.eq(index)]
    return index, again


def _any_job(h: FormalHarness, job: data.View) -> tuple[_Sizes, Value]:
    """The sizes of any legal job, and whether it is for E-DCH."""
    n_sys, parity = h.constant(range(MAX_N_SYS + 1)), h.constant(range(2 * MAX_N_SYS + 1))
    fields, symbols, edch = job.descriptor, h.constant(WIDTH), h.constant(1)
    bits_per_symbol = Array(each.bits_per_symbol for each in MODULATIONS)[fields.modulation]
    n_data = symbols * bits_per_symbol
    h.m.d.comb += [
        *(fields[k].eq(h.constant(len(fields[k]))) for k in ("modulation", "s", "r", "r_max_4")),
        fields.channel.eq(Mux(edch, CHANNELS.index(Channel.EDCH), CHANNELS.index(Channel.GENERIC))),
        fields.symbols.eq(symbols),
        job.n_data.eq(n_data[:WIDTH]),
        job.geometry.n_sys.eq(n_sys),
        job.geometry.parity.eq(parity),
    ]
    r_max = Mux(fields.r_max_4, 4, 2)
    h.assume("small", (n_sys <= MAX_N_SYS) & (n_data <= MAX_N_DATA))
    h.assume("legal", (parity >= 2) & (parity <= 2 * n_sys) & (symbols != 0) & (fields.r < r_max))
    h.assume("bpsk_is_edch", (fields.modulation == 0) == edch)
    h.assume("edch_sizes", (parity == 2 * n_sys) & (symbols % 6 == 0), edch)
    n_p1, n_p2 = parity >> 1, (parity + 1) >> 1
    return _Sizes(n_sys, n_p1, n_p2, n_data[:WIDTH], fields.s, fields.r, r_max), edch


def _narrow_walker(h: FormalHarness) -> Probe:
    """Elaborate the RTL with WIDTH in place of its 16 bits."""
    number = data.StructLayout(dict.fromkeys(stepper.MIXED_NUMBER.members, WIDTH))
    with (
        patch.multiple(rtl, LENGTH=WIDTH, longest_stream=lambda _: MAX_N_SYS),
        patch.multiple(stepper, LENGTH=WIDTH, MIXED_NUMBER=number),
        patch.multiple(collection, LENGTH=WIDTH),
    ):
        return h.add("walker", rtl.SecondStage(Parameters()))

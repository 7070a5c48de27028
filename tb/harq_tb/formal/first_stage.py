"""The first stage's walker equals the loop of TS 25.212 §4.2.7.5, as §4.5.4.2 sets it up."""

from amaranth import Mux, Signal, signed

from harq_rtl import Parameters
from harq_rtl.addressing.first_stage import FirstStage
from harq_rtl.fabric.streams import moves
from harq_rtl.job import longest_stream

from .harness import FormalHarness

PARAMETERS = Parameters(max_tb_size=227)
MAX_N_SYS = longest_stream(PARAMETERS)


def first_stage(h: FormalHarness) -> None:
    m, walker = h.m, FirstStage(PARAMETERS)
    inside, source = h.add("walker", walker), walker.source
    places, priming = source.p.data, inside["priming"]
    h.free(walker.start, source.ready)
    geometry, width = walker.geometry, MAX_N_SYS.bit_length()
    m.d.comb += [geometry.n_sys.eq(h.constant(width)), geometry.parity.eq(h.constant(width + 1))]
    busy = priming | source.valid
    x, n_ir = geometry.n_sys, geometry.n_sys + geometry.parity
    h.assume("starts_when_idle", ~walker.start, busy)
    h.assume("legal", (x <= MAX_N_SYS) & (n_ir >= x + 2) & (n_ir <= 3 * x))
    h.claim("primes_first", ~source.valid, priming)

    delta_n = n_ir - 3 * x
    floor, ceiling = delta_n >> 1, -(-delta_n >> 1)
    for stream, a, e_minus in ((1, 2, 2 * abs(floor)), (2, 1, abs(ceiling))):
        # `e` is the loop's, after the subtraction of e_minus for the bit at hand.
        e, index = Signal(signed(width + 2)), Signal(width)
        e_ini, e_plus, dropped = x, a * x, e <= 0
        with m.If(priming):
            m.d.sync += [e.eq(e_ini - e_minus), index.eq(0)]
        with m.Elif(moves(source)):
            m.d.sync += e.eq(e + Mux(dropped, e_plus - e_minus, -e_minus))
            m.d.sync += index.eq(index + ~dropped)
        place, name = places[stream], f"parity_{stream}"
        same = (place.kept != dropped) & (place.index == index)
        h.claim(f"{name}_is_the_loop", same, source.valid)
        h.cover(f"{name}_drops_and_keeps", moves(source) & (index == 2) & dropped)

        # For the induction: the walker's credit is e in other units.
        credit, n_p1 = inside[f"credit_{stream}"], geometry.parity >> 1
        odd, rounding = (0, 2 - x[0]) if a == 2 else (geometry.parity[0], 1)
        h.claim(f"{name}_earns", e_plus - e_minus == a * (n_p1 + odd), busy)
        h.claim(f"{name}_pays", -e_minus == a * (inside["net"] + odd), busy)
        h.claim(f"{name}_credit_is_e", e == a * credit + rounding, source.valid)
        h.claim(f"{name}_credit_is_small", (credit >= -x) & (credit < x), source.valid)

    triple = Signal(width)
    m.d.sync += triple.eq(Mux(priming, 0, triple + moves(source)))
    h.claim("systematic_is_whole", places[0].kept & (places[0].index == triple), source.valid)
    h.claim("ends_after_x", (triple < x) & (source.p.last == (triple + 1 == x)), source.valid)

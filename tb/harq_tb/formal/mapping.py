"""The demapper undoes the mapper."""

from math import factorial

from amaranth import Array, Cat, Signal

from harq_rtl import DESCRIPTOR, Parameters
from harq_rtl.datapaths.demapping import Demapping
from harq_rtl.datapaths.mapping import Mapping
from harq_rtl.descriptors import MODULATIONS
from harq_rtl.fabric.streams import moves

from .harness import FormalHarness

GAIN = 128
"""Little more than the least that rounds no soft value to 0."""
CLOCKS = 36


def round_trip(h: FormalHarness) -> None:
    m, parameters = h.m, Parameters()
    mapper, demapper = Mapping(parameters), Demapping(parameters)
    m.submodules.mapper, m.submodules.demapper = mapper, demapper
    fields = Signal(DESCRIPTOR)
    m.d.comb += fields.gain.eq(GAIN)
    for field in (fields.modulation, fields.order, fields.invert):
        m.d.comb += field.eq(h.constant(len(field)))
    orders = Array(factorial(each.pairs) for each in MODULATIONS)[fields.modulation]
    inversions = Array(2**each.pairs for each in MODULATIONS)[fields.modulation]
    h.assume("legal", (fields.order < orders) & (fields.invert < inversions))

    length = Array(each.bits_per_symbol for each in MODULATIONS)[fields.modulation]
    bits = h.constant(MODULATIONS[-1].bits_per_symbol)
    clock, sent, received = (Signal(range(CLOCKS)) for _ in range(3))
    samples, soft = mapper.source, demapper.source
    for datapath in (mapper, demapper):
        m.d.comb += [datapath.job.valid.eq(clock == 0), datapath.job.p.descriptor.eq(fields)]
    m.d.comb += [
        mapper.sink.valid.eq(sent < length),
        mapper.sink.p.data.eq(bits.bit_select(sent, 1)),
        mapper.sink.p.last.eq(sent + 1 == length),
        demapper.sink.valid.eq(samples.valid),
        demapper.sink.p.data.eq(Cat(samples.p.data, 1)),
        demapper.sink.p.last.eq(samples.p.last),
        samples.ready.eq(demapper.sink.ready),
        soft.ready.eq(1),
    ]
    m.d.sync += [
        clock.eq(clock + 1),
        sent.eq(sent + moves(mapper.sink)),
        received.eq(received + soft.valid),
    ]

    right = (soft.p.data != 0) & ((soft.p.data < 0) == bits.bit_select(received, 1))
    end = clock == CLOCKS - 2
    h.claim("signs_are_the_bits", right, soft.valid)
    h.claim("last_is_marked", soft.p.last == (received + 1 == length), soft.valid)
    h.claim("all_arrive", received == length, end)
    for number, modulation in enumerate(MODULATIONS):
        rearranged = (fields.order + 1 == orders) & (fields.invert + 1 == inversions)
        h.cover(modulation.name, (fields.modulation == number) & rearranged & end)

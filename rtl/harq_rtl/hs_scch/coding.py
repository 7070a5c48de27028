"""The CRC, codes, puncturing and mask that both cores follow (TS 25.212 §4.6.4 to §4.6.7)."""

from collections.abc import Sequence

from amaranth import Cat, Const, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from harq_golden.control.tables import (
    CRC16_POWERS,
    MEMORY,
    PART1_BITS,
    PART1_PUNCTURED,
    PART2_BITS,
    PART2_PUNCTURED,
    RATE_HALF,
    RATE_THIRD,
    UE_ID_BITS,
)

from ..fabric.logic import select

OUTPUTS = len(RATE_THIRD)
LONGEST_PART = PART2_BITS + UE_ID_BITS

_IS_TAIL, _IS_SENT = zip(
    *(
        (place >= OUTPUTS * bits, place not in punctured)
        for bits, punctured in ((PART1_BITS, PART1_PUNCTURED), (LONGEST_PART, PART2_PUNCTURED))
        for place in range(OUTPUTS * (bits + MEMORY))
    ),
    strict=True,
)


def coded(window: Value, generators: Sequence[int] = RATE_THIRD) -> Value:
    """A bit for each generator. Bit d of `window` is the input at delay d."""
    return Cat((window[::-1] & generator).xor() for generator in generators)


def masked_crc(part_1: Value, part_2: Value, ue_id: Value) -> Value:
    """With the first bit sent highest, as in the parts."""
    generator = sum(1 << power for power in CRC16_POWERS)
    remainder, terms = generator ^ 1 << UE_ID_BITS, [list[Value]() for _ in range(UE_ID_BITS)]
    for bit in Cat(part_2, part_1):
        for power, of_power in enumerate(terms):
            of_power += [bit] * (remainder >> power & 1)
        remainder = remainder << 1 ^ generator * (remainder >> UE_ID_BITS - 1)
    return Cat(Cat(of_power).xor() for of_power in reversed(terms)) ^ ue_id


class Places(wiring.Component):
    """Walks the coded bits of both parts, the punctured ones too, from `restart` on.

    `output` is the place's generator, and `mask` its bit of the UE mask, which is 0 in part 2.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "ue_id": In(UE_ID_BITS),
                "restart": In(1),
                "advance": In(1),
                "output": Out(range(OUTPUTS)),
                "ends_step": Out(1),
                "mask": Out(1),
                "is_tail": Out(1),
                "is_sent": Out(1),
                "is_last_sent": Out(1),
                "is_last": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        place = Signal(range(len(_IS_SENT)), reset_less=True)
        identity = Signal(UE_ID_BITS + MEMORY, reset_less=True)
        is_tail, is_sent = (
            Const(sum(flag << n for n, flag in enumerate(flags)), len(flags))
            for flags in (_IS_TAIL, _IS_SENT)
        )
        m.d.comb += [
            self.ends_step.eq(self.output == OUTPUTS - 1),
            self.mask.eq(select(place[0], coded(identity[-MEMORY - 1 :], RATE_HALF))),
            self.is_tail.eq(is_tail.bit_select(place, 1)),
            self.is_sent.eq(is_sent.bit_select(place, 1)),
            self.is_last_sent.eq(place == is_sent.value.bit_length() - 1),
            self.is_last.eq(place == len(is_sent) - 1),
        ]
        with m.If(self.restart):
            m.d.sync += [place.eq(0), self.output.eq(0), identity.eq(self.ue_id)]
        with m.Elif(self.advance):
            m.d.sync += [place.eq(place + 1), self.output.eq(Cat(self.output == 0, self.output[0]))]
            with m.If(place[0]):
                m.d.sync += identity.eq(identity << 1)
        return m

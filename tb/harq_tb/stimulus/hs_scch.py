"""HS-SCCH words, for the encoder to send and for the decoder to receive."""

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from harq_golden import Channel, Modulation, block_size, control
from harq_golden.arrays import Bits, Integers
from harq_golden.control import HsScch
from harq_golden.control.tables import (
    HS_SCCH_LENGTH,
    MAX_NUMBER,
    PART1_BITS,
    PART1_LENGTH,
    PART2_BITS,
    SAME_SIZE_INDEX,
    UE_ID_BITS,
)
from harq_golden.control.words import to_bits
from harq_golden.formats.block_sizes import MAX_INDEX
from harq_golden.formats.channel import MAX_CODES
from harq_rtl import send_descriptor
from harq_rtl.descriptors import WordLayout, pack, unpack
from harq_rtl.hs_scch.words import HS_SCCH_SEND, HS_SCCH_WATCH

from ..beats import NOTHING
from ..coverage.hs_scch import CODE_SETS, LINKS
from ..design import Design
from ..prediction.hs_scch import FIELDS
from ..transactions import Command
from .draws import pick

_ORDER = {"group": 7, "place": 0, "qam": 0}


class Word(NamedTuple):
    """`number` is 0 for a UE without 64QAM."""

    fields: HsScch
    number: int


def every_field(design: Design, rng: Generator) -> list[Command]:
    """One word for each code set, which between them have every value of the other fields."""
    unused, commands = [CODE_SETS[n] for n in rng.permutation(len(CODE_SETS))], []
    xrvs = {modulation: 0 for modulation, _ in LINKS}
    for n in range(len(CODE_SETS)):
        modulation, number = LINKS[n % len(LINKS)]
        suited = [each for each in unused if _suits(each, modulation, number)]
        if not suited:
            modulation, suited = Modulation.QPSK, unused
        unused.remove(code_set := suited[0])
        xrvs[modulation] += 1
        part_2 = n % 64, n // 3 % 8, xrvs[modulation] % 8, int(rng.integers(2))
        fields = HsScch._make([*code_set, modulation, *part_2])
        commands.append(_command(design, rng, Word(fields, number)))
    return commands


def some_words(design: Design, rng: Generator, count: int) -> list[Command]:
    return [_command(design, rng, _any_word(rng)) for _ in range(count)]


def any_descriptors(design: Design, rng: Generator) -> list[Command]:
    """For the encoder: every code offset with every number of codes, legal or not, and orders."""
    pairs = [{"code_offset": o, "codes": p, "order": 0} for o, p in product(range(16), repeat=2)]
    orders = [{"order": 1, "size_index": 63 ^ 1 << bit, "number": 0} for bit in range(6)] * 2
    orders += [{"order": 1, "size_index": 60, "number": number} for number in range(8)]
    links = [
        {"code_offset": o, "codes": p, "order": 0, "modulation": modulation, "number": number}
        for o, p, modulation, number in product((1, 2), (7, 8), range(4), range(8))
    ]
    legal = {"modulation": 1, "number": 0}
    chosen = [*(each | legal for each in pairs), *orders, *links]
    return [Command(_drawn(rng, HS_SCCH_SEND, **each)) for each in chosen]


def outcomes(design: Design, rng: Generator) -> list[Command]:
    """Each way for a word to end. Those that schedule nothing would toggle the indicator."""
    process = int(rng.integers(8))

    def word(indicator: int, index: int, **part_1: int) -> Command:
        fields = {"group": 2, "place": 3, "qam": 1, "xrv": int(rng.integers(8))} | part_1
        fields |= {"size_index": index, "process": process, "indicator": indicator}
        bits = to_bits((fields[name] for name in FIELDS), FIELDS.values())
        return _watched(design, rng, bits, number=0)

    toggled, silence = word(1, 9), np.zeros(HS_SCCH_LENGTH, np.int64)
    assert toggled.block is not None
    faint = silence.copy()
    faint[rng.integers(PART1_LENGTH, HS_SCCH_LENGTH)] = 1
    return [
        *(word(0, index) for index in (SAME_SIZE_INDEX, 20, SAME_SIZE_INDEX)),
        word(1, 61, **_ORDER),
        word(1, 59, **_ORDER),
        word(1, 60, **_ORDER | {"place": int(rng.integers(1, 8))}),
        toggled._replace(block=toggled.block[:-1]),
        toggled._replace(block=np.r_[toggled.block, 1]),
        toggled._replace(descriptor=toggled.descriptor | pack(HS_SCCH_WATCH, number=5)),
        _with_wrong_crc(design, rng, toggled, int(rng.integers(UE_ID_BITS))),
        word(1, SAME_SIZE_INDEX),
        word(0, 5),
        *(
            Command(_drawn(rng, HS_SCCH_WATCH, ue_id=0, number=0), soft)
            for soft in (silence, np.r_[np.ones(PART1_LENGTH, int), silence[PART1_LENGTH:]], faint)
        ),
    ]


def noise(design: Design, rng: Generator, count: int) -> list[Command]:
    """Words on the edge of failing, words at the ends of the range, and words that tie."""
    limit, commands = design.parameters.fixed_point.soft_limit, []
    for n in range(count):
        command = _command(design, rng, _any_word(rng))
        assert command.block is not None
        signs, draws = np.sign(command.block), rng.normal(size=HS_SCCH_LENGTH)
        soft = (
            limit / 3 * (signs + rng.uniform(0.6, 1.3) * draws),
            (limit + 1) * np.sign(signs + rng.uniform(0, 1) * draws),
            limit / 2 * draws,
            draws * (rng.random(HS_SCCH_LENGTH) < 0.3),
        )[n % 4]
        commands.append(command._replace(block=np.rint(soft).clip(-limit - 1, limit).astype(int)))
    return commands


def faults(design: Design, rng: Generator) -> list[Command]:
    """Illegal numbers, and words that end around the ends of their parts or go on too long."""
    commands = []
    for length in 1, 39, 40, 41, 119, 120, 121, 122, 300:
        word, block = _command(design, rng, _any_word(rng))
        assert block is not None
        illegal = _drawn(rng, HS_SCCH_WATCH, number=MAX_NUMBER + 1 + length % 3)
        commands += [Command(each, np.resize(block, length)) for each in (word, illegal)]
    return commands + some_words(design, rng, 1)


def near_misses(design: Design, rng: Generator) -> list[Command]:
    """Each bit of the CRC wrong, and each part 1 with an order's index."""
    words = enumerate(some_words(design, rng, UE_ID_BITS))
    commands = [_with_wrong_crc(design, rng, command, bit) for bit, command in words]
    for part_1 in range(2**PART1_BITS):
        bits = to_bits([part_1, rng.integers(60 << 7, 64 << 7)], [PART1_BITS, PART2_BITS])
        commands.append(_watched(design, rng, bits, number=int(rng.integers(MAX_NUMBER + 1))))
    return commands


def every_size(design: Design, rng: Generator) -> list[Command]:
    """Each entry of both tables, and index 0 on every number of codes. Index 63 follows some."""
    commands = []
    for in_octets, fields in _sized():
        fields = fields._replace(process=int(rng.integers(8)), xrv=int(rng.integers(8)))
        number = (1 + (fields.codes < 8)) * (fields.modulation == "64qam")
        again = [fields._replace(size_index=SAME_SIZE_INDEX)] * (rng.random() < 0.1)
        for each in fields, *again:
            commands.append(_command(design, rng, Word(each, number), octet_aligned=in_octets))
    return commands


def _sized() -> Iterator[tuple[int, HsScch]]:
    seen = set()
    for in_octets, modulation, codes, index in product(
        range(2), Channel.HSDSCH.modulations, range(1, MAX_CODES + 1), range(MAX_INDEX + 1)
    ):
        size = block_size(index, modulation, codes, octet_aligned=bool(in_octets))
        entry = in_octets or modulation == "64qam", size
        if entry not in seen or not index:
            yield in_octets, HsScch(1, codes, modulation, index, 0, 0, size % 3 % 2)
        seen.add(entry)


def _suits(code_set: tuple[int, int], modulation: str, number: int) -> bool:
    offset, codes = code_set
    return modulation == "qpsk" or not number or (offset + (codes < 8)) % 2 == number % 2


def _any_word(rng: Generator) -> Word:
    modulation, number = pick(rng, LINKS)
    code_set = pick(rng, [each for each in CODE_SETS if _suits(each, modulation, number)])
    return Word(HsScch(*code_set, modulation, *rng.integers([64, 8, 8, 2]).tolist()), number)


def _command(design: Design, rng: Generator, word: Word, **watch: int) -> Command:
    """What makes the design send the word, or receive it."""
    fields, number = word
    if design.sink != NOTHING:
        return _watched(design, rng, fields.pack(number or None), number=number, **watch)
    ue_id = int(rng.integers(2**UE_ID_BITS))
    return Command(send_descriptor(ue_id, *fields, number=number or None))


def _watched(design: Design, rng: Generator, bits: Bits, **watch: int) -> Command:
    word = _drawn(rng, HS_SCCH_WATCH, **watch)
    sent = control.encode_hs_scch_bits(bits, unpack(word, HS_SCCH_WATCH)["ue_id"])
    return Command(word, _received(design, rng, sent))


def _received(design: Design, rng: Generator, bits: Bits) -> Integers:
    """Of any size, but with one wrong sign in each part, which is too weak to mislead."""
    limit = design.parameters.fixed_point.soft_limit
    sizes = rng.integers(1, limit + 1, HS_SCCH_LENGTH)
    sizes[rng.integers([0, PART1_LENGTH], [PART1_LENGTH, HS_SCCH_LENGTH])] = -1
    return sizes * (1 - 2 * bits.astype(np.int64))


def _with_wrong_crc(design: Design, rng: Generator, command: Command, bit: int) -> Command:
    """Part 2 as it is sent to a UE whose identity differs in that bit."""
    assert command.block is not None
    ue_id = unpack(command.descriptor, HS_SCCH_WATCH)["ue_id"]
    bits = control.decode_hs_scch(command.block, ue_id).bits
    other = control.encode_hs_scch_bits(bits, ue_id ^ 1 << bit)
    part_2 = _received(design, rng, other)[PART1_LENGTH:]
    return command._replace(block=np.r_[command.block[:PART1_LENGTH], part_2])


def _drawn(rng: Generator, layout: WordLayout, **fields: Any) -> int:
    """A descriptor whose other fields are random, the reserved ones too."""
    return pack(layout, **{name: int(rng.integers(2**f.width)) for name, f in layout} | fields)

"""The FDD control channels, bit by bit. Puncturing places count from 1, as in TS 25.212."""

THIRD = [[0, 2, 3, 5, 6, 7, 8], [0, 1, 3, 4, 7, 8], [0, 1, 2, 5, 8]]
HALF = [[0, 2, 3, 4, 8], [0, 1, 2, 3, 5, 7, 8]]
DROPPED_1 = [1, 2, 4, 8, 42, 45, 47, 48]
DROPPED_2 = [1, 2, 3, 4, 5, 6, 7, 8, 12, 14, 15, 24, 42, 48, 54, 57, 60, 66, 69, 96, 99, 101, 102]
DROPPED_2 += [104, 105, 106, 107, 108, 109, 110, 111]
MASKS = [
    "010100001100011111000001110111",
    "000000111001101110110111000111",
    "000101011111001001101100101011",
    "001110000110111010111101010001",
]


def binary(value, width):
    return [int(digit) for digit in format(value, f"0{width}b")]


def xor(a, b):
    return [x ^ y for x, y in zip(a, b, strict=True)]


def convolve(bits, code, dropped):
    register, coded = [0] * 9, []
    for bit in bits + [0] * 8:
        register = [bit, *register[:8]]
        coded += [sum(register[delay] for delay in delays) % 2 for delays in code]
    return [bit for place, bit in enumerate(coded, 1) if place not in dropped]


def crc(bits):
    """Long division by D^16 + D^12 + D^5 + 1."""
    rest = bits + [0] * 16
    for place in range(len(bits)):
        if rest[place]:
            for power in 16, 12, 5, 0:
                rest[place + 16 - power] ^= 1
    return rest[:-17:-1]


def part1(offset, codes, modulation, number):
    """None if it cannot be signalled. The formulas are in the specification's form."""
    if offset + codes > 16 or (modulation == "64qam" and number is None):
        return None
    group, place = min(codes - 1, 15 - codes), abs(offset - 1 - codes // 8 * 15)
    bits = binary(group, 3) + binary(place, 4) + [int(modulation != "qpsk")]
    if number is not None and modulation != "qpsk":
        if place % 2 != number % 2:
            return None
        bits[6] = int(modulation == "64qam")
    return bits


def part2(index, process, xrv, indicator):
    return binary(index, 6) + binary(process, 3) + binary(xrv, 3) + [indicator]


def hs_scch(first, second, ue_id):
    identity = binary(ue_id, 16)
    slot = xor(convolve(first, THIRD, DROPPED_1), convolve(identity, HALF, DROPPED_1))
    return slot + convolve(second + xor(crc(first + second), identity), THIRD, DROPPED_2)


def e_dpcch(rsn, e_tfci, happy):
    """The Reed-Muller rows are the digits of a count that skips 0 and 16; then ones, then masks."""
    inputs = [happy, *binary(rsn, 2)[::-1], *binary(e_tfci, 7)[::-1]]
    word = []
    for place, count in enumerate([*range(1, 16), *range(17, 32)]):
        column = [*binary(count, 5)[::-1], 1, *(int(mask[place]) for mask in MASKS)]
        word.append(sum(a * m for a, m in zip(inputs, column, strict=True)) % 2)
    return word


def cqi(value):
    return [((value + 1) & (i + 17)).bit_count() % 2 for i in range(15)] + [(value + 1) // 16] * 5


def likeliest(llrs, words):
    """The place of the first word that correlates best."""
    scores = [sum(-x if bit else x for x, bit in zip(llrs, word, strict=True)) for word in words]
    return scores.index(max(scores))

"""Small combinational idioms."""

from collections.abc import Iterable

from amaranth import Array, Const, Mux, Value, ValueLike


def select(index: Value, choices: Iterable[ValueLike]) -> Value:
    """A multiplexer, or a ROM if the choices are constants."""
    return Value.cast(Array(choices)[index])


def split(words: Value, width: int) -> list[Value]:
    return [words[low : low + width] for low in range(0, len(words), width)]


def word(words: Value, index: Value, width: int) -> Value:
    """Amaranth's `word_select` without its multiplication and shifter."""
    return select(index, split(words, width))


def minimum(a: Value, b: ValueLike) -> Value:
    return Mux(a < b, a, b)


def at_least_zero(value: Value) -> Value:
    """A signed value as an unsigned one, with 0 for the negatives."""
    return Mux(value[-1], 0, value[:-1])


def exceeds(value: Value, limit: int) -> Value:
    """Unsigned `value > limit` in gates, which take a quarter of the room of a carry chain."""
    greater: Value = Const(0)
    for place, bit in enumerate(value):
        greater = bit & greater if limit >> place & 1 else bit | greater
    return greater & (limit < 1 << len(value))


def saturated(value: Value, limit: int) -> Value:
    """Clip a signed value to plus and minus `limit`."""
    # A negative value's other bits, inverted, are its size less 1.
    low = Mux(exceeds(~value[:-1], limit - 1), -limit, value)
    high = Mux(exceeds(value[:-1], limit), limit, value)
    return Mux(value[-1], low, high)[: limit.bit_length() + 1].as_signed()

"""Small combinational idioms."""

from collections.abc import Iterable

from amaranth import Array, Mux, Value, ValueLike


def select(index: Value, choices: Iterable[ValueLike]) -> Value:
    """A multiplexer, or a ROM if the choices are constants."""
    return Value.cast(Array(choices)[index])


def word(words: Value, index: Value, width: int) -> Value:
    """Amaranth's `word_select` without its multiplication and shifter."""
    return select(index, (words[low : low + width] for low in range(0, len(words), width)))


def minimum(a: Value, b: ValueLike) -> Value:
    return Mux(a < b, a, b)


def at_least_zero(value: Value) -> Value:
    """A signed value as an unsigned one, with 0 for the negatives."""
    return Mux(value[-1], 0, value[:-1])


def saturated(value: Value, limit: int) -> Value:
    """Clip a signed value to plus and minus `limit`."""
    clipped = Mux(value > limit, limit, Mux(value < -limit, -limit, value))
    return clipped[: limit.bit_length() + 1].as_signed()

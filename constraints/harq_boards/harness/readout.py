"""The byte that a read puts into the reply."""

from functools import reduce
from operator import or_

from amaranth import Module, Mux, Signal, Value

from harq_rtl.fabric.logic import select
from harq_rtl.fabric.rom import Rom

from .protocol import IDENTITY_BYTES, whole_bytes


def byte_of(m: Module, ports: list[tuple[Value, Value]], index: Value) -> Value:
    """Byte `index`, counted from 1, of the value whose condition holds, a clock later."""
    picked = Signal(8, reset_less=True)
    m.d.sync += picked.eq(reduce(or_, (Mux(at, _byte(value, index), 0) for at, value in ports)))
    return picked


def letter_of(m: Module, text: bytes, left: Value) -> Value:
    """The letter of the padded text that has `left` more after it, a clock later."""
    backwards = text.ljust(IDENTITY_BYTES, b"\0")[::-1]
    m.submodules.identity = letter = Rom(8, backwards)
    m.d.comb += letter.addr.eq(left)
    return letter.data


def _byte(value: Value, index: Value) -> Value:
    bits = (whole_bytes(len(value)) - 1).bit_length()
    places = [(number - 1) % 2**bits for number in range(2**bits)]
    return select(index[:bits], (value[8 * place : 8 * place + 8] for place in places))

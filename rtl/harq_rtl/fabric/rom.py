"""Tables in block RAM."""

from collections.abc import Sequence

from amaranth import Cat, Const, Elaboratable, Module, ShapeLike, Signal, Value
from amaranth.lib.memory import Memory
from amaranth.utils import ceil_log2

# An iCE40's block RAM holds this many bits, in words of at most that many.
_BLOCK_BITS, _BLOCK_WIDTH = 4096, 16


class Rom(Elaboratable):
    """`data` is the word at `addr`, a clock later. Beyond `words` it is 0.

    In Yosys 0.71, a bit of an iCE40's block RAM that is left undefined spoils one that is in use.
    So the memory is as wide as whole blocks, and has no constant column for Yosys to take out.
    """

    def __init__(self, shape: ShapeLike, words: Sequence[object]) -> None:
        self.addr = Signal(ceil_log2(len(words)), name="addr")
        self.data = Signal(shape, name="data")
        self._words = [Const.cast(Const(word, shape)).value for word in words]
        self._words += [0] * (2 ** len(self.addr) - len(words))

    def elaborate(self, platform: object) -> Module:
        m, data, first = Module(), Value.cast(self.data), self._words[0]
        varying = [k for k in range(len(data)) if any((w ^ first) >> k & 1 for w in self._words)]
        block_width = max(1, min(_BLOCK_WIDTH, _BLOCK_BITS // len(self._words)))
        columns = varying + varying[:1] * (-len(varying) % block_width)
        stored = [sum((w >> k & 1) << n for n, k in enumerate(columns)) for w in self._words]
        m.submodules.words = memory = Memory(shape=len(columns), depth=len(stored), init=stored)
        port = memory.read_port()
        read = dict(zip(varying, port.data, strict=False))
        m.d.comb += [
            port.addr.eq(self.addr),
            data.eq(Cat(read.get(k, Const(first >> k & 1, 1)) for k in range(len(data)))),
        ]
        return m

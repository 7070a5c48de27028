"""Block RAM."""

from amaranth import Const, Module, ShapeLike, Signal, Value, ValueLike
from amaranth.lib.memory import Memory
from amaranth.utils import ceil_log2

from .logic import select
from .pipeline import Pipeline

BLOCK_ROW_BITS = 14
"""The deepest block RAM. A memory with more rows has a multiplexer in front of its output."""


def block_ram(shape: ShapeLike, depth: int) -> Memory:
    """A memory that is never read before it is written, nor in the same clock at one address.

    Saying so spares synthesis the logic that would order a read and a write.
    """
    return Memory(shape=shape, depth=depth, init=[], attrs={"no_rw_check": 1})


def table_ram(shape: ShapeLike, depth: int) -> Memory:
    """The same for a few wide words, which synthesis would otherwise build from logic."""
    memory = block_ram(shape, depth)
    memory.attrs["ram_style"] = "block"
    return memory


class Ram:
    """A `block_ram` with one port to write and one to read."""

    latency = 1

    def __init__(self, m: Module, name: str, shape: ShapeLike, depth: int) -> None:
        self._m = m
        m.submodules[name] = self._memory = block_ram(shape, depth)
        self._memory.read_port()

    def write(self, enable: Value, address: Value, value: ValueLike) -> None:
        port = self._memory.write_port()
        self._m.d.comb += [port.en.eq(enable), port.addr.eq(address), port.data.eq(value)]

    def read(self, address: Value, advance: ValueLike = 1) -> Value:
        """The word, after a clock on which `advance` holds."""
        (port,) = self._memory.read_ports
        self._m.d.comb += [port.en.eq(advance), port.addr.eq(address)]
        return port.data


class SlicedRam:
    """A `block_ram` in slices of 2^`row_bits` words, each with a register of its own to read into.

    Block RAM is slow to read, and leaves no time to choose among blocks that lie far apart.
    """

    latency = 2

    def __init__(self, m: Module, name: str, shape: ShapeLike, depth: int, row_bits: int) -> None:
        self._shape, self._row_bits, rows = shape, row_bits, 1 << row_bits
        self._slices = [block_ram(shape, min(rows, depth - top)) for top in range(0, depth, rows)]
        m.submodules[name] = self._m = Module()
        for number, memory in enumerate(self._slices):
            self._m.submodules[f"slice_{number}"] = memory

    def write(self, enable: Value, address: Value, value: ValueLike) -> None:
        for number, memory in enumerate(self._slices):
            port = memory.write_port()
            self._m.d.comb += [
                port.en.eq(enable & (address >> self._row_bits == number)),
                port.addr.eq(address),
                port.data.eq(value),
            ]

    def read(self, address: Value, advance: ValueLike = 1) -> Value:
        """The word, after two clocks on which `advance` holds."""
        ports = [memory.read_port() for memory in self._slices]
        for port in ports:
            self._m.d.comb += [port.en.eq(advance), port.addr.eq(address)]
        p = Pipeline(self._m, "read", Const(0), advance)
        p.stage(which=address[self._row_bits :][: ceil_log2(len(ports))])
        p.stage(words=[Value.cast(port.data) for port in ports])
        word = Signal(self._shape, name="word")
        self._m.d.comb += word.eq(select(p.which, p.words))
        return word

"""Block RAM."""

from amaranth import ShapeLike
from amaranth.lib.memory import Memory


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

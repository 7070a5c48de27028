"""A look inside an elaborated design, so that the RTL needs no hooks for its proofs.

This is the one place that relies on Amaranth's private representation.
"""

import re
from collections.abc import Iterator
from typing import Any

from amaranth import Const, Fragment, Signal, Value, ValueLike
from amaranth.hdl import MemoryInstance


class Probe:
    """`probe / "part"` is a submodule, and `probe["name"]` a signal that the module drives."""

    def __init__(self, design: object) -> None:
        self.fragment = Fragment.get(design, None)

    def __truediv__(self, name: str) -> "Probe":
        return Probe(self.fragment.find_subfragment(name))

    def __getitem__(self, pattern: str) -> Signal:
        (signal,) = self.signals(pattern)
        return signal

    def signals(self, pattern: str) -> list[Signal]:
        """Those whose names match, in the order of their creation."""
        driven = (s for domain in self.fragment.statements.values() for s in domain._lhs_signals())
        found = [signal for signal in driven if re.fullmatch(pattern, signal.name)]
        if not found:
            raise LookupError(f"the RTL drives no signal called {pattern}")
        return sorted(found, key=lambda signal: signal.duid)

    def steps(self) -> list[Signal]:
        """The registers that tell where the module's `Program` is, in order."""
        return self.signals("step|waiting|again")

    @property
    def component(self) -> Any:
        """The object that was elaborated, with its ports."""
        return self.fragment.origins[0]

    def cut(self, name: str) -> Any:
        """Remove a submodule. Returns it, for the harness to drive its outputs."""
        component = (self / name).component
        self.fragment.subfragments[:] = (s for s in self.fragment.subfragments if s[1] != name)
        return component

    def cut_memories(self) -> Iterator[Any]:
        """Remove the memories at every depth, and yield them."""
        for fragment, name, _ in list(self.fragment.subfragments):
            if isinstance(fragment, MemoryInstance):
                yield self.cut(name)
            else:
                yield from Probe(fragment).cut_memories()

    def word(self, address: ValueLike) -> Signal:
        """What this memory holds at `address`."""
        memory = self.component
        word = Signal(memory.shape, name="word")
        self.fragment.read_port(
            domain="comb",
            addr=(Value.cast(address) | Const(0, 32))[: (memory.depth - 1).bit_length()],
            data=Value.cast(word),
            en=Const(1),
            transparent_for=(),
        )
        return word

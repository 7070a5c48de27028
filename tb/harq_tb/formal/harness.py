"""What every proof is written in: free values, assumptions, assertions and covers."""

from collections.abc import Callable
from dataclasses import dataclass

from amaranth import ClockDomain, Instance, Module, ShapeLike, Signal, Value, ValueLike
from amaranth.back import rtlil

from .probe import Probe


class FormalHarness:
    """A top level. Its registers and memories power up with any contents.

    With `reset`, the first clock resets it. That stands for a reset at any time, because the
    state before it is arbitrary. Properties are booleans, and apply on every later clock.
    """

    def __init__(self, *, reset: bool) -> None:
        self.m = Module()
        self.covers: list[str] = []
        self.m.domains.sync = sync = ClockDomain()
        self._clock = sync.clk
        self._running = Signal(name="running", reset_less=True, attrs={"initialised": 1})
        self.m.d.sync += self._running.eq(1)
        self.m.d.comb += sync.rst.eq(~self._running & reset)

    def add(self, name: str, design: object) -> Probe:
        probe = Probe(design)
        self.m.submodules[name] = probe.fragment
        return probe

    def constant(self, shape: ShapeLike) -> Signal:
        """Any value, which never changes."""
        signal = Signal(shape, name="constant")
        self.m.submodules += _source("$anyconst", signal)
        return signal

    def free(self, *signals: ValueLike) -> None:
        """Give each signal any value on every clock."""
        self.m.submodules += [_source("$anyseq", signal) for signal in signals]

    def wire(self, value: Value, shape: ShapeLike | None = None) -> Signal:
        """Build an expression once. Amaranth builds it anew for each use."""
        signal = Signal(shape or value.shape(), name="wire")
        self.m.d.comb += signal.eq(value)
        return signal

    def past(self, value: ValueLike) -> Signal:
        register = Signal.like(value, name="past")
        self.m.d.sync += register.eq(value)
        return register

    def assume(self, name: str, holds: ValueLike, when: ValueLike = 1) -> None:
        self._property("$assume", name, holds, when)

    def claim(self, name: str, holds: ValueLike, when: ValueLike = 1) -> None:
        self._property("$assert", name, holds, when)

    def cover(self, name: str, happens: ValueLike) -> None:
        self.covers.append(name)
        self._property("$cover", name, happens, 1)

    def rtlil(self) -> str:
        """Amaranth's `Assert` has no name to report, so the cells are instances of Yosys's own."""
        text = rtlil.convert(self.m, ports=[self._clock], emit_src=False)
        return text.replace("cell \\$", "cell $")

    def _property(self, cell: str, name: str, value: ValueLike, when: ValueLike) -> None:
        enabled = self._running & Value.cast(when).bool()
        self.m.submodules[name] = Instance(cell, i_A=Value.cast(value).bool(), i_EN=enabled)


def _source(cell: str, signal: ValueLike) -> Instance:
    bits = Value.cast(signal)
    return Instance(cell, p_WIDTH=len(bits), o_Y=bits)


@dataclass(frozen=True)
class Theorem:
    """`build` writes the properties that `claim` puts in words."""

    claim: str
    build: Callable[[FormalHarness], None]
    depth: int
    """The clocks that are checked if `bounded`, and otherwise the k of the k-induction."""
    bounded: bool = False
    cover_depth: int = 40
    reset: bool = True

    def harness(self) -> FormalHarness:
        harness = FormalHarness(reset=self.reset)
        self.build(harness)
        return harness

"""A reusable agent for one ready/valid stream."""

import random
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Self

import cocotb
from cocotb import simtime
from cocotb.triggers import FallingEdge, RisingEdge
from pyuvm import (
    uvm_agent,
    uvm_analysis_port,
    uvm_component,
    uvm_driver,
    uvm_monitor,
    uvm_sequence,
    uvm_sequence_item,
    uvm_sequencer,
)

from ..transactions import LONGEST_BLOCK
from .shortcuts import Steps, bits_of, number_on, run_steps

CLOCK_NS = 10


@dataclass(kw_only=True)
class Stream:
    """The wires of one stream, and what the bench knows of it."""

    name: str
    clock: Any
    reset: Any
    valid: Any
    ready: Any
    data: Any
    last: Any = None
    reset_level: int = 1
    stall_rate: float = 0
    clock_ns: float = CLOCK_NS
    """The period, by which messages number the clocks."""
    rng: random.Random = field(default_factory=lambda: random.Random(random.getrandbits(64)))
    """By default from the generator that cocotb seeds."""
    stalled: bool = field(default=False, init=False)
    """Whether the bench has held the stream up while the core was willing."""
    fault: str | None = field(default=None, init=False)
    beats: int = field(default=0, init=False)

    def __post_init__(self) -> None:
        self.edge = RisingEdge(self.clock)
        self.reset_edge = (RisingEdge if self.reset_level else FallingEdge)(self.reset)
        self._reset_bit, self._running = bits_of(self.reset), str(1 - int(self.reset_level))
        self._period = self.clock_ns * 10.0 ** (-9 - simtime.time_precision)

    @classmethod
    def of_core(cls, dut: Any, name: str, rng: random.Random, stall_rate: float) -> Self:
        wires = {wire: getattr(dut, f"{name}_{wire}") for wire in ("valid", "ready", "data")}
        wires |= {"clock": dut.clk, "reset": dut.rst, "last": getattr(dut, f"{name}_last", None)}
        return cls(name=name, rng=rng, stall_rate=stall_rate, **wires)

    @property
    def in_reset(self) -> bool:
        """A reset that is not yet driven counts too."""
        return self._reset_bit() != self._running

    def clock_count(self) -> int:
        return int(simtime.get_sim_time() // self._period)

    def stall(self) -> int:
        """The clocks to hold off now: usually few, and at times enough to fill a short queue."""
        if self.rng.random() >= self.stall_rate:
            return 0
        return self.rng.randint(1, self.rng.choices((2, 8, 40), cum_weights=(70, 98, 100))[0])


class Block(uvm_sequence_item):
    """The words of consecutive beats, the last of which is marked if the stream can."""

    def __init__(self, words: list[int]) -> None:
        super().__init__("block")
        self.words = words
        self.abandoned = False


class Blocks(uvm_sequence):
    """Sends blocks on one stream, until they end or a reset comes."""

    def __init__(self, blocks: Iterable[list[int]]) -> None:
        super().__init__("blocks")
        self._blocks = blocks

    async def body(self) -> None:
        for block in map(Block, self._blocks):
            await self.start_item(block)
            await self.finish_item(block)
            if block.abandoned:
                return


@dataclass
class Seen:
    """A block as a monitor saw it."""

    words: list[int] = field(default_factory=list)
    clocks: list[int] = field(default_factory=list)


class Driver(uvm_driver):
    """Sends blocks, with random gaps. A reset makes it abandon the one in hand."""

    stream: Stream

    async def run_phase(self) -> None:
        while True:
            self.stream.valid.value = 0
            self._junk()
            block = await self.seq_item_port.get_next_item()
            await run_steps(self._send(block))
            self.seq_item_port.item_done()

    def _junk(self) -> None:
        """What stands on the wires between beats must not matter."""
        stream = self.stream
        for wire in (stream.data,) if stream.last is None else (stream.data, stream.last):
            wire.value = stream.rng.getrandbits(len(wire))

    def _send(self, block: Block) -> Steps:
        stream, ready = self.stream, bits_of(self.stream.ready)
        block.abandoned = True
        for number, word in enumerate(block.words, start=1):
            gap, last = stream.stall(), number == len(block.words)
            if gap:
                stream.valid.value = 0
            for _ in range(gap):
                self._junk()
                yield stream.edge
                stream.stalled |= ready() == "1"
                if stream.in_reset:
                    return
            stream.data.value = word
            if gap or last or number == 1:
                stream.valid.value = 1
                if stream.last is not None:
                    stream.last.value = last
            yield stream.edge
            while ready() != "1" and not stream.in_reset:
                yield RisingEdge(stream.ready), stream.reset_edge
                yield stream.edge
            if stream.in_reset:
                return
        block.abandoned = False


class Responder(uvm_component):
    """Drives the ready of an output, with random back-pressure."""

    stream: Stream

    async def run_phase(self) -> None:
        await run_steps(self._respond())

    def _respond(self) -> Steps:
        stream, valid = self.stream, bits_of(self.stream.valid)
        offered = RisingEdge(stream.valid)
        stream.ready.value = is_ready = not stream.stall_rate
        while stream.stall_rate:
            # Ready waits for valid, as a reader may.
            if valid() != "1":
                stream.ready.value = is_ready = False
                yield offered
            for _ in range(stream.stall()):
                if is_ready:
                    stream.ready.value = is_ready = False
                yield stream.edge
                stream.stalled |= valid() == "1"
            if not is_ready:
                stream.ready.value = is_ready = True
            yield stream.edge


class Monitor(uvm_monitor):
    """Publishes each block that passes. On an output it also checks the handshake."""

    stream: Stream
    is_output: bool

    def build_phase(self) -> None:
        self.blocks = uvm_analysis_port("blocks", self)
        self.partial = Seen()
        self.cut_by_reset = False

    async def run_phase(self) -> None:
        cocotb.start_soon(self._drop_partial_on_reset())
        try:
            await run_steps(self._watch())
        except ValueError:
            self.stream.fault = f"{self.stream.name} is X or Z at clock {self.stream.clock_count()}"

    async def _drop_partial_on_reset(self) -> None:
        while True:
            await self.stream.reset_edge
            self.cut_by_reset, self.partial = bool(self.partial.words), Seen()

    def _watch(self) -> Steps:
        stream = self.stream
        valid, ready, data = map(number_on, (stream.valid, stream.ready, stream.data))
        last = valid if stream.last is None else number_on(stream.last)  # Each beat is a block.
        offered, waiting = RisingEdge(stream.valid), None
        while stream.fault is None:
            yield stream.edge
            if stream.in_reset:
                waiting = None
                continue
            beat = (data(), last()) if valid() else None
            if waiting not in (None, beat):
                clock = stream.clock_count()
                stream.fault = f"{stream.name} changed while it waited, at clock {clock}"
            waiting = None
            if beat is None:
                yield offered
            elif ready():
                self._record(*beat)
            elif self.is_output:
                waiting = beat
            else:
                yield RisingEdge(stream.ready), stream.reset_edge

    def _record(self, word: int, last: int) -> None:
        self.stream.beats += 1
        self.partial.words.append(word)
        self.partial.clocks.append(self.stream.clock_count())
        if last:
            self.blocks.write(self.partial)
            self.partial = Seen()
        elif self.is_output and len(self.partial.words) > LONGEST_BLOCK:
            self.stream.fault = f"{self.stream.name} never marks a last beat"


class StreamAgent(uvm_agent):
    """A monitor, with a sequencer and a driver on an input or a responder on an output."""

    def __init__(self, name: str, parent: uvm_component, stream: Stream, is_output: bool) -> None:
        super().__init__(name, parent)
        self.stream = stream
        self.is_output = is_output

    def build_phase(self) -> None:
        self.monitor = Monitor("monitor", self)
        self.monitor.stream, self.monitor.is_output = self.stream, self.is_output
        if self.is_output:
            Responder("responder", self).stream = self.stream
        else:
            self.sequencer = uvm_sequencer("sequencer", self)
            self.driver = Driver("driver", self)
            self.driver.stream = self.stream

    def connect_phase(self) -> None:
        if not self.is_output:
            self.driver.seq_item_port.connect(self.sequencer.seq_item_export)

    async def send(self, *blocks: Iterable[int]) -> None:
        """Send each block's words on an input, until they are taken or a reset comes."""
        await Blocks([list(map(int, words)) for words in blocks]).start(self.sequencer)

"""The soft values of all processes, in banks that a flush clears side by side."""

from functools import reduce
from operator import or_

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..fabric.logic import select, split
from ..fabric.pipeline import Pipeline
from ..fabric.ram import block_ram
from ..job import ADDRESS, longest_stream
from ..layouts import soft_value
from ..parameters import Parameters

READ_LATENCY = 5
MAX_FLUSH_CLOCKS = 6000

READ = data.StructLayout({"enable": 1, "address": ADDRESS})


def write_layout(parameters: Parameters) -> data.StructLayout:
    """With `row` set, the value goes to every bank."""
    value = soft_value(parameters)
    return data.StructLayout({"enable": 1, "address": ADDRESS, "value": value, "row": 1})


def bank_bits(parameters: Parameters) -> int:
    """How many low address bits pick the bank: enough to flush the largest block in time."""
    largest = min(parameters.capacity, 3 * longest_stream(parameters))
    return ((largest - 1) // MAX_FLUSH_CLOCKS).bit_length()


def shuffled(address: Value, bits: int) -> Value:
    """Each row takes the banks in an order of its own. Doing so twice gives the address back.

    Two walks at much the same pace would otherwise fall into step, and meet in every few banks.
    """
    return address ^ address[bits : 2 * bits] ^ address[2 * bits : 3 * bits]


class Banks(wiring.Component):
    """`value` follows a read by READ_LATENCY clocks. With one port, never read while writing.

    The banks spread over the whole chip, so registers stand on both sides of them.

    With `overlap`, `second_read` gives `second_value` in the same way. It must wait for a clock
    on which its bank `is_free`.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        write = write_layout(parameters)
        value = Out(write["value"].shape)
        second = {"second_read": In(READ), "second_value": value, "is_free": Out(1)}
        super().__init__({"read": In(READ), "write": In(write), "value": value, **second})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        single_port, overlap = self._parameters.single_port, self._parameters.overlap
        bits = bank_bits(self._parameters)
        rows = -(-self._parameters.capacity // (1 << bits))
        read, write = self._placed(m, self.read, bits), self._placed(m, self.write, bits)

        p = Pipeline(m, "pipeline", read.enable)
        address = Mux(write.enable, write.address, read.address) if single_port else read.address
        enables = Mux(write.row, -1, 1 << write.address[:bits])[: 1 << bits]
        p.stage(
            address=address,
            write_address=write.address,
            value=write.value,
            enables=Mux(write.enable, enables, 0),
        )
        if overlap:
            second = self._second_port(m, read, write, bits)
        outputs = []
        for bank in range(1 << bits):
            shared = Mux(second.taken[bank], p.address, second.address) if overlap else p.address
            m.submodules[f"bank_{bank}"] = memory = block_ram(self.value.shape(), rows)
            write_port, read_port = memory.write_port(), memory.read_port()
            m.d.comb += [
                write_port.en.eq(p.enables[bank]),
                write_port.addr.eq((shared if single_port else p.write_address)[bits:]),
                write_port.data.eq(p.value),
                read_port.en.eq(~write_port.en if single_port else 1),
                read_port.addr.eq(shared[bits:]),
            ]
            outputs.append(read_port.data)
        p.stage()
        if overlap:
            # Block RAM leaves no time to reach two registers, so both ports select from the same.
            # The first of these can lie by its bank, and the second by the multiplexers.
            p.stage(words=outputs)
            p.stage()
            for _ in range(READ_LATENCY - 2):
                second.stage()
            words = p.words
            for port, value in (p, self.value), (second, self.second_value):
                port.stage(value=select(port.address[:bits], words))
                m.d.comb += value.eq(port.value)
        else:
            m.d.comb += self.value.eq(_gated(p, outputs, bits))
        return m

    def _placed(self, m: Module, access: data.View, bits: int) -> data.View:
        if not self._parameters.overlap:
            return access
        placed = Signal.like(access, name="placed")
        m.d.comb += [placed.eq(access), placed.address.eq(shuffled(access.address, bits))]
        return placed

    def _second_port(self, m: Module, read: data.View, write: data.View, bits: int) -> Pipeline:
        """Its first stage: the address, for all banks but those that are `taken`."""
        address = shuffled(self.second_read.address, bits)
        taken = Mux(read.enable, 1 << read.address[:bits], 0)
        clashes = read.enable & (read.address[:bits] == address[:bits])
        if self._parameters.single_port:
            taken |= Mux(write.enable, Mux(write.row, -1, 1 << write.address[:bits]), 0)
            clashes |= write.enable & (write.row | (write.address[:bits] == address[:bits]))
        m.d.comb += self.is_free.eq(~clashes)
        p = Pipeline(m, "second", self.second_read.enable)
        p.stage(address=address, taken=taken[: 1 << bits])
        return p


def _gated(p: Pipeline, outputs: list[Value], bits: int) -> Value:
    """Add the stages that give a lone port the output of the bank at `p.address`."""
    # The other banks' registers clear, so an OR selects: half the logic of a multiplexer.
    words = (Mux(p.address[:bits] == bank, each, 0) for bank, each in enumerate(outputs))
    p.stage(words=Cat(words))
    # Doing so in two steps lets those registers stay close to their banks.
    width = len(outputs[0])
    p.stage(words=Cat(_merged(group, width) for group in split(p.words, 4 * width)))
    p.stage(value=_merged(p.words, width))
    return p.value


def _merged(words: Value, width: int) -> Value:
    return reduce(or_, split(words, width))

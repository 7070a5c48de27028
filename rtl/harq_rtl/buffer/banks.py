"""The soft values of all processes, in banks that a flush clears side by side."""

from functools import reduce
from operator import or_

from amaranth import Cat, Module, Mux, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..fabric.logic import split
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


class Banks(wiring.Component):
    """`value` follows a read by READ_LATENCY clocks. With one port, never read while writing.

    The banks spread over the whole chip, so registers stand on both sides of them.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        write = write_layout(parameters)
        super().__init__({"read": In(READ), "write": In(write), "value": Out(write["value"].shape)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        single_port = self._parameters.single_port
        bits = bank_bits(self._parameters)
        rows = -(-self._parameters.capacity // (1 << bits))
        read, write = self.read, self.write

        p = Pipeline(m, "pipeline", read.enable)
        address = Mux(write.enable, write.address, read.address) if single_port else read.address
        enables = Mux(write.row, -1, 1 << write.address[:bits])[: 1 << bits]
        p.stage(
            address=address,
            write_address=write.address,
            value=write.value,
            enables=Mux(write.enable, enables, 0),
        )
        outputs = []
        for bank in range(1 << bits):
            m.submodules[f"bank_{bank}"] = memory = block_ram(self.value.shape(), rows)
            write_port, read_port = memory.write_port(), memory.read_port()
            m.d.comb += [
                write_port.en.eq(p.enables[bank]),
                write_port.addr.eq((p.address if single_port else p.write_address)[bits:]),
                write_port.data.eq(p.value),
                read_port.en.eq(~write_port.en if single_port else 1),
                read_port.addr.eq(p.address[bits:]),
            ]
            outputs.append(read_port.data)
        p.stage()
        # The other banks' registers clear, so an OR selects: half the logic of a multiplexer.
        words = (Mux(p.address[:bits] == bank, each, 0) for bank, each in enumerate(outputs))
        p.stage(words=Cat(words))
        # Doing so in two steps lets those registers stay close to their banks.
        width = len(self.value)
        p.stage(words=Cat(_merged(group, width) for group in split(p.words, 4 * width)))
        p.stage(value=_merged(p.words, width))
        m.d.comb += self.value.eq(p.value)
        return m


def _merged(words: Value, width: int) -> Value:
    return reduce(or_, split(words, width))

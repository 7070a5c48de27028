"""The soft values of all processes, in banks that a flush clears side by side."""

from amaranth import Cat, Module, Mux, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from harq_golden import Format

from ..fabric.logic import word
from ..fabric.pipeline import Pipeline
from ..fabric.ram import block_ram
from ..job import ADDRESS
from ..parameters import Parameters

READ_LATENCY = 5
MAX_FLUSH_CLOCKS = 6000

READ = data.StructLayout({"enable": 1, "address": ADDRESS})


def write_layout(parameters: Parameters) -> data.StructLayout:
    """With `row` set, the value goes to every bank."""
    value = signed(parameters.fixed_point.soft_width)
    return data.StructLayout({"enable": 1, "address": ADDRESS, "value": value, "row": 1})


def bank_bits(parameters: Parameters) -> int:
    """How many low address bits pick the bank: enough to flush the largest block in time."""
    largest = min(parameters.capacity, Format.hsdsch(parameters.max_tb_size, "qpsk", 1).n_tti)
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
        p.stage(words=Cat(outputs))
        # Selecting in two steps lets those registers stay close to their banks.
        width, near = len(self.value), min(bits, 2)
        groups = (
            p.words[low : low + (width << near)] for low in range(0, len(p.words), width << near)
        )
        p.stage(words=Cat(word(group, p.address[:near], width) for group in groups))
        p.stage(value=word(p.words, p.address[near:bits], width))
        m.d.comb += self.value.eq(p.value)
        return m

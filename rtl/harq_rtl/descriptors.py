"""The command word that every core takes."""

from enum import IntEnum
from functools import cache

from amaranth.lib import data

from harq_golden import Channel, Format, Modulation, Version
from harq_golden.errors import whole_number
from harq_golden.formats.version import as_version

CHANNELS = (Channel.HSDSCH, Channel.EDCH, Channel.TDD, Channel.GENERIC)
"""Indexed by the `channel` field."""

MODULATIONS = (Modulation.BPSK, Modulation.QPSK, Modulation.QAM16, Modulation.QAM64)
"""Indexed by the `modulation` field, which is also the number of bit pairs in a symbol."""

PAIR_ORDERS = ((0, 1, 2), (1, 0, 2), (0, 2, 1), (1, 2, 0), (2, 0, 1), (2, 1, 0))
"""The input pair that each pair of a symbol carries, indexed by the `order` field.

The first n! entries move only the first n pairs.
"""


class Op(IntEnum):
    """What the soft buffer does. The other cores ignore it."""

    COMBINE = 0
    READ = 1
    ALLOCATE = 2


class WordLayout(data.StructLayout):
    """A layout whose ports a testbench can also set to a packed integer."""

    def const(self, init: object) -> data.Const:
        return self.from_bits(init) if isinstance(init, int) else super().const(init)


# Three 32-bit words, lowest field first. docs/cores.md defines each field.
DESCRIPTOR = WordLayout(
    {
        "tb_size": 16,
        "symbols": 16,
        "n_ir": 20,
        "channel": 2,
        "modulation": 2,
        "s": 1,
        "r": 2,
        "r_max_4": 1,
        "op": 2,
        "reserved_1": 2,
        "gain": 16,
        "order": 3,
        "invert": 3,
        "process": 3,
        "new_data": 1,
        "soft_input": 1,
        "iterations": 4,
        "run_all": 1,
    }
)
VERSION_FIELDS = ("s", "r", "r_max_4", "order", "invert")


def descriptor(
    fmt: Format,
    version: Version | int,
    *,
    process: int = 0,
    new_data: bool = False,
    gain: int = 0,
    soft_input: bool = False,
    iterations: int = 0,
    run_all: bool = False,
) -> int:
    """The descriptor of one transmission. Each core reads the keywords that concern it."""
    return pack(
        **version_fields(as_version(version, fmt), fmt.modulation),
        tb_size=fmt.tb_size,
        symbols=fmt.symbols,
        n_ir=fmt.n_ir or 0,
        channel=CHANNELS.index(fmt.channel),
        modulation=MODULATIONS.index(fmt.modulation),
        gain=gain,
        process=process,
        new_data=bool(new_data),
        soft_input=bool(soft_input),
        iterations=iterations,
        run_all=bool(run_all),
    )


def version_fields(version: Version, modulation: Modulation) -> dict[str, int]:
    pairs = version.pairs(modulation)
    order = PAIR_ORDERS.index((*(abs(pair) - 1 for pair in pairs), *range(len(pairs), 3)))
    invert = sum(1 << place for place, pair in enumerate(pairs) if pair < 0)
    values = version.s, version.r, int(version.r_max == 4), order, invert
    return dict(zip(VERSION_FIELDS, values, strict=True))


def allocate_descriptor(process: int, size: int) -> int:
    """Give `process` the next `size` soft values, and discard every later process."""
    return pack(op=Op.ALLOCATE, process=process, n_ir=size)


def read_descriptor(process: int) -> int:
    """Read out the soft buffer of `process`."""
    return pack(op=Op.READ, process=process)


def pack(layout: data.StructLayout = DESCRIPTOR, /, **fields: int) -> int:
    """A descriptor from its raw fields; the rest are 0."""
    word, masks = 0, _masks(layout)
    for name, value in fields.items():
        offset, mask = masks[name]
        word |= whole_number(f"the descriptor's {name}", value, 0, mask) << offset
    return word


def unpack(word: int, layout: data.StructLayout = DESCRIPTOR) -> dict[str, int]:
    return {name: word >> offset & mask for name, (offset, mask) in _masks(layout).items()}


@cache
def _masks(layout: data.StructLayout) -> dict[str, tuple[int, int]]:
    """Amaranth works out a field's width anew each time, which would slow every scoreboard."""
    return {name: (field.offset, (1 << field.width) - 1) for name, field in layout}

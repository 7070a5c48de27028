"""Stimulus for a soft buffer that combines one block while it reads another out."""

from numpy.random import Generator

from harq_golden import Format
from harq_rtl import allocate_descriptor

from ..design import Design
from ..transactions import Command
from .draws import any_version, transmission

# The process that is read, and the one that is combined right after: itself, both neighbours, and
# those whose numbers differ in one bit.
_PAIRS = (1, 1), (1, 0), (1, 2), (1, 3), (1, 5), (6, 6)


def hazards(design: Design, rng: Generator) -> list[Command]:
    """Partitions fit exactly, so neighbours share a row of the banks.

    A read-out outlasts the next flush and transmission, which would overtake it if they could.
    """
    sizes = [2 * int(half) + 1 for half in rng.integers(240, 270, design.parameters.processes)]
    reads = design.reads

    def send(process: int, new_data: bool = False, surplus: int = 0, tiny: bool = False) -> Command:
        tb_size, symbols = (1, 1) if tiny else (sizes[process] // 2, int(rng.integers(40, 60)))
        fmt = Format(tb_size, "qpsk", 2 * symbols, 46 if tiny else sizes[process], "generic")
        version = any_version(rng, fmt.modulation)
        return transmission(
            rng, design, fmt, version, process=process, new_data=new_data, surplus=surplus
        )

    commands = design.allocations(sizes) + [send(each) for each in (0, 2, 3, 5, 6)]
    for number, (read, written) in enumerate(_PAIRS):
        for new_data in (True, False)[: 1 + (number < 3)]:
            commands += [send(read), *reads(read), send(written, new_data)]
    commands += [*reads(0), send(2, surplus=-9), *reads(3), send(5, surplus=9), *reads(2, 5)]
    for process in (6, 7, 7, 6):
        commands += [send(process, tiny=True), *reads(process)]

    # A partition grows over the block that is being read. A refused command may come in between.
    for process, between in (2, []), (0, reads(7)):
        sizes[process] += 200
        commands += [send(process + 1), *reads(process + 1)]
        commands += [Command(allocate_descriptor(process, sizes[process])), *between]
        commands += [send(process), *reads(process)]
    return commands

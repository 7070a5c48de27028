"""The whole format space: every block size, modulation and Xrv, odd formats, and the long cases."""

from functools import partial

from numpy.random import Generator

from harq_golden import Channel, Format, Modulation
from harq_golden.formats.block_sizes import BLOCK_SIZES, MAX_INDEX, block_size
from harq_golden.formats.channel import MAX_CODES, MAX_N_DATA
from harq_golden.formats.version import XRV_TABLES

from ..case import STALLS, BulkCase
from ..cores import DESIGNS
from ..coverage import WHOLE_SPACE, Bin
from ..coverage.formats import size_label
from ..design import Design
from ..stimulus.draws import observed, pick, transmission
from ..stimulus.soak import soak
from ..transactions import Command
from . import Plan, cases_of, plan_of

_ODD_CASES, _ODD_BLOCKS = 20, 50


def parts_of_whole_space() -> list[Plan]:
    """A plan for each case, since each hits its own bins."""
    plans = []
    for design in (each for each in reversed(DESIGNS.values()) if WHOLE_SPACE in each.groups):
        for size in reversed(BLOCK_SIZES):
            case = BulkCase(f"{design.name}.size.{size}", design, partial(_versions, design, size))
            bins = [
                Bin(WHOLE_SPACE, design.name, size_label(size, modulation, xrv))
                for modulation in Channel.HSDSCH.modulations
                for xrv in range(len(XRV_TABLES[modulation]))
            ]
            plans.append(plan_of([case], bins))
        for number in range(_ODD_CASES):
            commands = partial(soak, design, count=_ODD_BLOCKS, largest=MAX_N_DATA)
            case = BulkCase(f"{design.name}.odd.{number}", design, commands, stalls=STALLS / 4)
            plans.append(plan_of([case]))
    return plans + [plan_of([case]) for case in cases_of(DESIGNS.values()) if case.long]


def _versions(design: Design, size: int, rng: Generator) -> list[Command]:
    """The eight versions of a modulation are combined in pairs."""
    commands = []
    for modulation in Channel.HSDSCH.modulations:
        for number, xrv in enumerate(rng.permutation(len(XRV_TABLES[modulation])).tolist()):
            codes, is_new = pick(rng, legal_codes(size, modulation)), number % 2 == 0
            if is_new:
                whole = Format.hsdsch(size, modulation, codes)
                n_ir = pick(rng, [None, *rng.integers(whole.n_sys + 2, whole.n_tti, 2).tolist()])
            fmt = Format.hsdsch(size, modulation, codes, n_ir)
            commands.append(transmission(rng, design, fmt, xrv, new_data=is_new))
    return observed(design, commands)


def legal_codes(size: int, modulation: Modulation) -> list[int]:
    """The code counts at which an HS-SCCH can signal the size, or else the nearest.

    64QAM has no table here, so it goes by that of 16QAM.
    """
    table = Modulation.QPSK if modulation == Modulation.QPSK else Modulation.QAM16
    signalled = [
        codes
        for codes in range(1, MAX_CODES + 1)
        if block_size(0, table, codes) <= size <= block_size(MAX_INDEX, table, codes)
    ]
    return signalled or [1 if size < block_size(0, table, 1) else MAX_CODES]

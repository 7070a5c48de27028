"""What crosses the ports of the HS-SCCH cores. docs/hs-scch.md defines each field."""

from collections.abc import Mapping
from enum import IntEnum

from amaranth.lib import data

from harq_golden import Channel, HarqError, Modulation
from harq_golden.control.tables import (
    MAX_NUMBER,
    ORDER_PREFIX,
    PART1_BITS,
    PART1_FIELDS,
    PART2_FIELDS,
)
from harq_golden.errors import whole_number

from ..descriptors import DESCRIPTOR, MODULATIONS, WordLayout, pack
from ..status import Status

# The first bit sent is the highest.
PART_1 = data.StructLayout(dict(reversed(PART1_FIELDS.items())))
PART_2 = data.StructLayout(dict(reversed(PART2_FIELDS.items())))
ORDER_PART_1, ORDER_INDEX_TOP = int(ORDER_PREFIX[:PART1_BITS], 2), len(ORDER_PREFIX) - PART1_BITS
"""An order has this part 1, and this many ones at the top of its size index."""

HS_SCCH_CODES = data.StructLayout({"code_offset": 4, "codes": 4, "modulation": 2})
"""Part 1, as a despreader needs it."""

HS_SCCH_SEND = WordLayout(
    {"ue_id": 16, **HS_SCCH_CODES.members, "number": 3, "order": 1, "reserved_1": 2}
    | {**PART_2.members, "reserved_2": 19}
)
"""The encoder's descriptor."""

GAINS = {each: f"gain_{each}" for each in Channel.HSDSCH.modulations}
HS_SCCH_WATCH = WordLayout(
    {"ue_id": 16, **dict.fromkeys(GAINS.values(), 16), "n_ir": 20, "number": 3}
    | {"octet_aligned": 1, "reserved": 3, "iterations": 4, "run_all": 1}
)
"""The decoder's descriptor."""


class HsScchOutcome(IntEnum):
    """What the decoder made of a word."""

    NONE = 0
    DATA = 1
    CRC_FAILED = 2
    ORDER = 3
    NO_CODE_SET = 4
    NO_SIZE = 5


HS_SCCH_STATUS = data.StructLayout(
    {"code": Status, "outcome": HsScchOutcome, **PART_2.members, **PART_1.members, "reserved": 6}
)
HS_SCCH_REPORT = data.StructLayout({"status": HS_SCCH_STATUS, "descriptor": DESCRIPTOR})
"""The decoder's `status`."""


def send_descriptor(
    ue_id: int,
    code_offset: int,
    codes: int,
    modulation: Modulation | str,
    size_index: int,
    process: int,
    xrv: int,
    indicator: int,
    *,
    number: int | None = None,
) -> int:
    """For the `HsScchEncoder`. `number` is given for a UE that is configured for 64QAM."""
    return pack(
        HS_SCCH_SEND,
        ue_id=ue_id,
        code_offset=code_offset,
        codes=codes,
        modulation=MODULATIONS.index(Modulation(modulation)),
        number=_number(number),
        size_index=size_index,
        process=process,
        xrv=xrv,
        indicator=indicator,
    )


def watch_descriptor(
    ue_id: int,
    *,
    gain: int | Mapping[Modulation, int] | Mapping[str, int],
    number: int | None = None,
    octet_aligned: bool = False,
    n_ir: int | None = None,
    iterations: int = 0,
    run_all: bool = False,
) -> int:
    """For the `HsScchDecoder`. `gain` is one for all modulations, or one for each."""
    given = gain if isinstance(gain, Mapping) else dict.fromkeys(GAINS, gain)
    gains = {Modulation(name): value for name, value in given.items()}
    if gains.keys() != GAINS.keys():
        raise HarqError(f"give one gain, or one for each of {', '.join(GAINS)}")
    return pack(
        HS_SCCH_WATCH,
        **{GAINS[modulation]: value for modulation, value in gains.items()},
        ue_id=ue_id,
        n_ir=n_ir or 0,
        number=_number(number),
        octet_aligned=bool(octet_aligned),
        iterations=iterations,
        run_all=bool(run_all),
    )


def _number(number: int | None) -> int:
    return 0 if number is None else whole_number("the HS-SCCH number", number, 1, MAX_NUMBER)

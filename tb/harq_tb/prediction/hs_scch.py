"""The HS-SCCH cores: the golden model's words, and what a receiver keeps of each process."""

from functools import cached_property
from typing import Any

import numpy as np

from harq_golden import HarqError, Modulation, Version, control
from harq_golden.arrays import Bits, Integers
from harq_golden.control import HsScch, HsScchDecoded, HsScchStatus
from harq_golden.control.tables import (
    HS_SCCH_LENGTH,
    MAX_NUMBER,
    ORDER_PREFIX,
    PART1_BITS,
    PART1_FIELDS,
    PART2_FIELDS,
)
from harq_golden.control.words import from_bits, from_text, to_bits
from harq_golden.formats.format import Format
from harq_rtl import DESCRIPTOR, Cause, HsScchOutcome, Status
from harq_rtl.descriptors import MODULATIONS, pack, unpack, version_fields
from harq_rtl.hs_scch.words import (
    GAINS,
    HS_SCCH_CODES,
    HS_SCCH_SEND,
    HS_SCCH_STATUS,
    HS_SCCH_WATCH,
)

from ..transactions import Command
from .predictor import Answer, Predictor, padded
from .refusal import refusing, require

FIELDS = PART1_FIELDS | PART2_FIELDS
_MODULATIONS: tuple[str, ...] = MODULATIONS


class HsScchPredictor(Predictor):
    """Their descriptors hold no format, and their refusals name no cause."""

    def report_fields(self) -> dict[str, int]:
        return {}


class HsScchEncoder(HsScchPredictor):
    stage = "HS-SCCH word"
    descriptor_bits = HS_SCCH_SEND.size

    def takes_block(self, descriptor: int) -> bool:
        return False

    def carry_out(self, command: Command) -> Answer:
        given = unpack(command.descriptor, HS_SCCH_SEND)
        require(given["number"] <= MAX_NUMBER, Cause.NONE)
        with refusing(Cause.NONE):
            bits = _order(given) if given["order"] else sent_fields(given).pack(number_of(given))
        return Answer(Status.OK, control.encode_hs_scch_bits(bits, given["ue_id"]).astype(np.int64))


class HsScchDecoder(HsScchPredictor):
    stage = "HS-SCCH part 1"
    descriptor_bits = HS_SCCH_WATCH.size

    def report_fields(self) -> dict[str, int]:
        widths = {name: field.width for name, field in HS_SCCH_STATUS if name != "code"}
        return widths | {"descriptor": DESCRIPTOR.size}

    @cached_property
    def kept(self) -> dict[int, tuple[int, int]]:
        """The block size and the indicator of each process that is not empty."""
        return {}

    def carry_out(self, command: Command) -> Answer:
        watch = unpack(command.descriptor, HS_SCCH_WATCH)
        require(watch["number"] <= MAX_NUMBER, Cause.NONE)
        assert command.block is not None
        word = decoded(watch, command.block)
        offset, codes, modulation = word.fields[:3]
        part_1 = {"code_offset": int(offset), "codes": int(codes)}
        beat = np.array([pack(HS_SCCH_CODES, **part_1, modulation=_MODULATIONS.index(modulation))])
        if surplus := len(command.block) - HS_SCCH_LENGTH:
            return Answer(Status.LONG if surplus > 0 else Status.SHORT, beat)

        report = dict(zip(FIELDS, map(int, from_bits(word.bits, FIELDS.values())), strict=True))
        outcome = HsScchOutcome[HsScchStatus(int(word.status)).name]
        if outcome is HsScchOutcome.DATA:
            try:
                report["descriptor"] = self._schedule(watch, word.fields)
            except HarqError:
                outcome = HsScchOutcome.NO_SIZE
        return Answer(Status.OK, beat, report=self.report(outcome=outcome, **report))

    def _schedule(self, watch: dict[str, int], word: HsScch) -> int:
        modulation, process = Modulation(word.modulation), int(word.process)
        held, indicator = self.kept.get(process, (None, None))
        in_octets = bool(watch["octet_aligned"] or watch["number"])
        tb_size = word.block_size(octet_aligned=in_octets, held=held)
        self.kept[process] = tb_size, word.indicator
        return pack(
            **version_fields(Version.from_xrv(word.xrv, modulation), modulation),
            **{name: watch[name] for name in ("n_ir", "iterations", "run_all")},
            tb_size=tb_size,
            symbols=Format.hsdsch(1, modulation, int(word.codes)).symbols,
            modulation=MODULATIONS.index(modulation),
            gain=watch[GAINS[modulation]],
            process=process,
            new_data=bool(word.indicator != indicator),
        )


def number_of(descriptor: dict[str, int]) -> int | None:
    return descriptor["number"] or None


def sent_fields(given: dict[str, int]) -> HsScch:
    fields: dict[str, Any] = given | {"modulation": MODULATIONS[given["modulation"]]}
    return HsScch(*(fields[name] for name in HsScch._fields))


def decoded(watch: dict[str, int], block: Integers) -> HsScchDecoded:
    soft = padded(block[:HS_SCCH_LENGTH], HS_SCCH_LENGTH)
    return control.decode_hs_scch(soft, watch["ue_id"], number_of(watch))


def _order(given: dict[str, int]) -> Bits:
    (prefix,) = from_text([ORDER_PREFIX])
    part_2 = to_bits((given[name] for name in PART2_FIELDS), PART2_FIELDS.values())
    bits = np.r_[prefix[:PART1_BITS], part_2]
    require((bits[: len(prefix)] == prefix).all(), Cause.NONE)
    return bits

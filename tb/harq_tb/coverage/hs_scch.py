"""Bins on the fields of HS-SCCH words, and on what the decoder makes of them."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from harq_golden import Channel, control
from harq_golden.arrays import Integers
from harq_golden.control import HsScch
from harq_golden.control.convolutional import PuncturedCode, viterbi
from harq_golden.control.hs_scch import PART1_CODE, PART2_CODE
from harq_golden.control.tables import MAX_NUMBER, PART1_LENGTH, PART2_FIELDS, SAME_SIZE_INDEX
from harq_golden.formats.channel import MAX_CODES
from harq_rtl import HsScchOutcome, Status
from harq_rtl.descriptors import unpack
from harq_rtl.hs_scch.words import HS_SCCH_SEND, HS_SCCH_WATCH

from ..prediction.hs_scch import decoded, sent_fields
from ..scoreboard import Agreed

CODE_SETS = [
    (offset, codes)
    for codes in range(1, MAX_CODES + 1)
    for offset in range(1, MAX_CODES + 2 - codes)
]
LINKS = [
    (modulation, number)
    for modulation, number in product(Channel.HSDSCH.modulations, range(MAX_NUMBER + 1))
    if number or modulation != "64qam"
]
"""Each modulation with each HS-SCCH number that can signal it. 0 is a UE without 64QAM."""

_CORRECTED, _SILENCE = "a word with wrong signs passes", "silence fails, where zeros pass the CRC"
_TIES = "a tie in part 1", "a tie in part 2"
_FIRST, _TOGGLED, _SAME = "an empty process", "a toggled indicator", "an unchanged indicator"
_KEPT, _UNHARMED = "index 63 keeps a size", "a failed word's indicator is forgotten"
EVENTS = (
    *(each.name for each in HsScchOutcome),
    *(_CORRECTED, _SILENCE, *_TIES, _FIRST, _TOGGLED, _SAME, _KEPT, _UNHARMED),
)


def _labels(word: HsScch, number: int) -> list[str]:
    return [
        f"{word.codes} codes from {word.code_offset}",
        f"{word.modulation} with number {number}",
        f"{word.modulation} Xrv {word.xrv}",
        f"index {word.size_index}",
        f"process {word.process}",
    ]


def _every_label() -> Iterator[str]:
    plain = HsScch(1, 1, "qpsk", 0, 0, 0, 0)
    for offset, codes in CODE_SETS:
        yield from _labels(plain._replace(code_offset=offset, codes=codes), 0)
    for (modulation, number), n in product(LINKS, range(2 ** PART2_FIELDS["size_index"])):
        yield from _labels(HsScch(1, 1, modulation, n, n % 8, n % 8, 0), number)


FIELDS = list(dict.fromkeys(_every_label()))


def fields(agreed: Agreed) -> Iterator[str]:
    """Of the words that schedule data."""
    reported = agreed.design.predictor().reported
    for (word, block), answer in agreed.exchanges:
        if block is None:
            given = unpack(word, HS_SCCH_SEND)
            if answer.status is Status.OK and not given["order"]:
                yield from _labels(sent_fields(given), given["number"])
        elif reported(answer.report)["outcome"] == HsScchOutcome.DATA:
            watch = unpack(word, HS_SCCH_WATCH)
            yield from _labels(decoded(watch, block).fields, watch["number"])


def events(agreed: Agreed) -> Iterator[str]:
    reported = agreed.design.predictor().reported
    kept, failed = dict[int, int](), dict[int, int]()  # the indicator of each process
    for (word, block), answer in agreed.exchanges:
        report, watch = reported(answer.report), unpack(word, HS_SCCH_WATCH)
        outcome, process = HsScchOutcome(report["outcome"]), report["process"]
        yield outcome.name
        if outcome is HsScchOutcome.NONE or block is None:
            continue
        mask = control.encode_hs_scch_bits(np.zeros(21, np.uint8), watch["ue_id"])[:PART1_LENGTH]
        parts = (
            (PART1_CODE, block[:PART1_LENGTH] * (1 - 2.0 * mask)),
            (PART2_CODE, block[PART1_LENGTH:]),
        )
        yield from (label for label, part in zip(_TIES, parts, strict=True) if _has_tie(*part))
        if outcome is HsScchOutcome.CRC_FAILED:
            failed[process] = report["indicator"]
            yield from [_SILENCE] * (not block.any() and not watch["ue_id"])
        elif outcome is HsScchOutcome.DATA:
            indicator, missed = report["indicator"], failed.pop(process, None)
            sent = control.encode_hs_scch_bits(decoded(watch, block).bits, watch["ue_id"])
            is_toggled = kept.get(process) == 1 - indicator
            yield _TOGGLED if is_toggled else _SAME if process in kept else _FIRST
            yield from [_UNHARMED] * (is_toggled and missed == indicator)
            yield from [_KEPT] * (report["size_index"] == SAME_SIZE_INDEX)
            yield from [_CORRECTED] * bool((block * (1 - 2.0 * sent) < 0).any())
            kept[process] = indicator


def _has_tie(code: PuncturedCode, soft: Integers) -> bool:
    """The code is linear. So adding the word of ones inverts the result, but not the tie rule."""
    signs = 1 - 2.0 * code.encode(np.ones(code.length, np.uint8))
    return bool(
        soft.any() and (code.decode(soft, viterbi) == code.decode(soft * signs, viterbi)).any()
    )

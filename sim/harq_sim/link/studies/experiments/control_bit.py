"""What the HS-SCCH's 13th bit costs, against what joint signalling gains with it."""

from collections.abc import Mapping
from functools import partial
from itertools import product
from math import log10

import numpy as np

from harq_golden.arrays import Integers
from harq_golden.control.convolutional import PuncturedCode
from harq_golden.control.hs_scch import PART2_CODE
from harq_golden.control.tables import MEMORY, PART2_FIELDS, PART2_LENGTH

from ...control_words import BATCH, Crossings, FlatChannel, WordCode, word_errors
from ...link import Link
from ...results.estimate import Estimate, plus_minus, proportion
from ..claims import TOLERANCE, judge
from ..comparing import Cells, by_case, savings, within
from ..measuring import RETRANSMITTED, Lab, at_rate, sent
from ..study_result import Conclusion, Curve, Panel, Plot, StudyResult, StudyTable
from . import joint

WORDS, TARGET = 1_000_000, 0.01
CONTROL_POWER = 1 / 5
"""The HS-SCCH's power over the HS-PDSCH's, to set the two channels' dB side by side."""

_WORDS_A_TASK = 10_000
_TOP_XRV_BIT = PART2_FIELDS["size_index"] + PART2_FIELDS["process"]
# Those of HS-SCCH type 3 with one block, from memory.
_TYPE_3_PUNCTURED = (*range(8), 11, 13, 14, 23, 41, 47, 62, 65, 92, 95, 97, 98, *range(100, 108))


def _even(length: int) -> WordCode:
    coded = 3 * (length + MEMORY)
    kept = [PART2_LENGTH * place // coded for place in range(coded + 1)]
    return WordCode(PuncturedCode(length, tuple(n for n in range(coded) if kept[n + 1] == kept[n])))


CODES = {
    "13 bits, type 1": WordCode(PART2_CODE),
    "type 1, one bit known": WordCode(PART2_CODE, (_TOP_XRV_BIT,)),
    "12 bits, type 3 places": WordCode(PuncturedCode(PART2_CODE.length - 1, _TYPE_3_PUNCTURED)),
    "13 bits, even": _even(PART2_CODE.length),
    "12 bits, even": _even(PART2_CODE.length - 1),
}
LIKE_FOR_LIKE = {
    "type 1 against one bit known": (0, 1),
    "type 1 against type 3 places": (0, 2),
    "even puncturing": (3, 4),
}
"""The places in CODES of a 13-bit word and of its 12-bit rival."""
UNLIKE = {"type 1 against 12 bits, even": (0, 4)}
CHANNELS = {
    "AWGN": FlatChannel(0, tuple(n / 4 for n in range(9))),
    "a fade a word": FlatChannel(1, tuple(range(13, 24))),
    "a fade a symbol": FlatChannel(PART2_LENGTH // 2, tuple(n / 2 for n in range(4, 13))),
}
DATA_CHANNELS = {"AWGN": "awgn", "Rayleigh": "rayleigh"}


def run(lab: Lab) -> StudyResult:
    tasks = max(lab.frames(WORDS) // _WORDS_A_TASK, 2)
    chunks = [range(n * _WORDS_A_TASK, (n + 1) * _WORDS_A_TASK) for n in range(tasks)]
    counted = lab.measure(
        "control words",
        partial(word_errors, tuple(CODES.values()), lab.seed),
        {(name, words): (CHANNELS[name], words) for name, words in product(CHANNELS, chunks)},
    )
    errors = {name: np.concatenate([counted[name, each] for each in chunks]) for name in CHANNELS}
    found = {name: Crossings(errors[name], CHANNELS[name].levels, TARGET) for name in CHANNELS}
    needed = {(code, name): found[name].esn0(n) for n, code in enumerate(CODES) for name in found}
    costs, unlike = (
        {(row, name): found[name].gap(*pair) for row, pair in pairs.items() for name in found}
        for pairs in (LIKE_FOR_LIKE, UNLIKE)
    )
    gains = _data_gains(lab)
    return StudyResult(
        "The 13th HS-SCCH bit, against joint signalling's gain",
        "Part 2 of the HS-SCCH, on the same 80 channel bits in QPSK, with ideal channel knowledge"
        " and soft Viterbi decoding. Part 1 is taken as known, and any wrong bit is a word error."
        f" {tasks * _WORDS_A_TASK} words a channel, with the same noise and flat Rayleigh fades"
        f" for every code. The data channel is that of `joint`, with {lab.frames(joint.FRAMES)}"
        " frames a link.",
        [
            StudyTable("Es/N0", f"The Es/N0 for {TARGET:.0%} word errors.", needed, places=3),
            StudyTable(
                "cost",
                f"The Es/N0 that 13 bits need over 12, at {TARGET:.0%} word errors. The last row"
                " changes the puncturing too.",
                costs | unlike,
                places=3,
            ),
            StudyTable("word errors", "In AWGN, by Es/N0.", _shares(errors["AWGN"]), unit="%"),
            StudyTable(
                "data gain",
                "What a scheme that the paper names for each code rate gains over four versions"
                " on one constellation, in 16QAM. Each transmission fades on its own.",
                gains,
            ),
        ],
        [Plot("Word errors of part 2.", [_panel(name, errors[name]) for name in CHANNELS])],
        [
            judge(
                "The 13th bit does not decrease the decoding performance.",
                {case: each.times(-1) for case, each in by_case({**costs}).items()},
                unit="dB gained",
            ),
            within("The 13th bit", {**costs}, TOLERANCE),
        ],
        [_worth(costs, gains)],
    )


def _data_gains(lab: Lab) -> Cells:
    links = {}
    for (channel, fading), rate in product(DATA_CHANNELS.items(), joint.PUBLISHED):
        fmt, scheme = at_rate(rate, "16qam", joint.N_DATA), joint.PUBLISHED_BEST[rate][0]
        case = f"{channel}, rate {rate:.3f}, {scheme}"
        for n in RETRANSMITTED:
            links[case, "13 bits", n] = Link(fmt, scheme, attempts=n, fading=fading)
            links[case, "12 bits", n] = Link(fmt, joint.BASELINE, attempts=n, fading=fading)
    return savings(lab.search(links, joint.FRAMES), "13 bits", "12 bits")


def _shares(errors: Integers) -> Cells:
    counts, words = errors.sum(axis=0), len(errors) * BATCH
    return {
        (code, f"{esn0:g} dB"): proportion(counts[row, level], words).times(100)
        for row, code in enumerate(CODES)
        for level, esn0 in list(enumerate(CHANNELS["AWGN"].levels))[::2]
    }


def _panel(name: str, errors: Integers) -> Panel:
    shares = errors.mean(axis=0) / BATCH
    curves = [
        Curve(code, CHANNELS[name].levels, shares[n].tolist(), n, "13" not in code, marked=True)
        for n, code in enumerate(CODES)
    ]
    return Panel(name, "Es/N0, dB", "word errors", curves, logarithmic=True, least=TARGET / 20)


def _worth(costs: Mapping[tuple[str, str], Estimate], gains: Cells) -> Conclusion:
    def span(estimates: list[Estimate]) -> str:
        return f"{plus_minus(min(estimates), 2, 'z')} to {plus_minus(max(estimates), 2, 'z')} dB"

    price = -10 * log10(1 - CONTROL_POWER * (10 ** (max(costs.values()).high / 10) - 1))
    outcomes = []
    for n in RETRANSMITTED:
        after = [each for (_, column), each in gains.items() if each and column == sent(n)]
        ahead = sum(each.low > price for each in after)
        outcomes.append(f"after {n}, {span(after)}, which is more in {ahead} of {len(after)} cases")
    return Conclusion(
        "Is the 13th bit worth its cost?",
        f"Like for like it costs the HS-SCCH {span(list(costs.values()))}, in every TTI. If that"
        f" channel has {CONTROL_POWER:.0%} of the data's power, making this up takes at most"
        f" {price:.2f} dB from the data. The data gains nothing on a first transmission;"
        f" {'; '.join(outcomes)}.",
    )

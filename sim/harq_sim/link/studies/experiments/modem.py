"""What the modem's decoder, its early stop and its whole receiver cost."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import Any

from harq_golden import PRESETS, FixedPoint, Format, Modulation
from harq_golden.formats.format import CRC_BITS
from harq_golden.modem import EXTRINSIC_SCALE, USUAL_ITERATIONS

from ...link import Link
from ...thresholds import Thresholds, saving
from ..comparing import Cells, within
from ..measuring import Lab, fer_curve
from ..study_result import Panel, Plot, StudyResult, StudyTable

FRAMES = {40: 16000, 320: 8000, 1024: 4000, 5114: 2000}
"""By K."""
RATES = {"1/3": 1 / 3, "1/2": 1 / 2, "3/4": 3 / 4, "0.9": 0.9}
PEAKS, PEAK_FRAMES = ("cat10-peak", "cat14-peak"), 1000
RECEIVER_CASES = [
    *product([1024], ("QPSK", "16QAM", "64QAM"), RATES, [1]),
    *product([1024], ("QPSK", "64QAM"), ("1/3", "0.9"), [4]),
    *product((40, 5114), ["64QAM"], ("1/3", "0.9"), [1]),
]
"""K, modulation, rate and transmissions."""
XRVS = (0, 2, 5, 6)
TARGETS = {"FER 10 %": 0.1, "FER 1 %": 0.01}
BUDGET, PEAK_BUDGET, RECEIVER_BUDGET = 0.15, 0.3, 0.3
NARROW = FixedPoint(soft_width=6)
"""Of the build that fits an ECP5-85."""

_FLOATING: dict[str, Any] = {"iterations": USUAL_ITERATIONS, "extrinsic_scale": EXTRINSIC_SCALE}
_VARIANTS: dict[str, dict[str, Any]] = {
    "compiled": _FLOATING | {"fixed_point": FixedPoint()},
    "modem": {"decoder": "modem"},
    "all iterations": {"decoder": "modem", "early_stop": False},
    "floating point": _FLOATING,
    "6-bit modem": {"decoder": "modem", "fixed_point": NARROW},
}

_Cases = Mapping[str, tuple[Format, int, int]]
"""A format, its transmissions and its frames."""
_Found = dict[str, dict[str, Thresholds]]
"""By case and variant."""


def run(lab: Lab) -> StudyResult:
    grid = {
        f"K {k}, rate {rate}": (_format(k, "QPSK", rate), 1, FRAMES[k])
        for k, rate in product(FRAMES, RATES)
    }
    peaks = {name: (PRESETS[name], 1, PEAK_FRAMES) for name in PEAKS}
    receivers = {
        f"K {k}, {m} {rate}, {n} sent": (_format(k, m, rate), n, FRAMES[k] // 2)
        for k, m, rate, n in RECEIVER_CASES
    }
    decoders = _search(lab, grid, "compiled", "modem", "all iterations")
    at_peak = _search(lab, peaks, *_VARIANTS)
    whole = _search(lab, receivers, "floating point", "6-bit modem")
    losses = [_losses(each, "modem", "compiled") for each in (decoders, at_peak)]
    receiver = _losses(whole, "6-bit modem", "floating point")
    return StudyResult(
        "The modem's decoder and receiver",
        f"AWGN, at most {USUAL_ITERATIONS} iterations, and an extrinsic scale of {EXTRINSIC_SCALE}."
        " A case is on QPSK unless it says otherwise, and its rate counts the CRC. The Xrvs are"
        " 0 2 5 6. Both sides of a comparison get the same frames.",
        [
            StudyTable(
                "loss of the decoder",
                "Loss of the modem's decoder to the compiled one, on the same 8-bit soft values.",
                losses[0] | losses[1],
            ),
            StudyTable(
                "loss of the early stop",
                "The part of that which `run_all` wins back.",
                _losses(decoders | at_peak, "modem", "all iterations"),
            ),
            StudyTable(
                "loss of the receiver",
                "Loss of the whole receiver with 6-bit soft values, to a demapper and a buffer in"
                " floating point before the compiled decoder.",
                receiver | _losses(at_peak, "6-bit modem", "floating point"),
            ),
        ],
        [Plot("The two decoders.", [_panel(k, decoders) for k in FRAMES], 2)],
        [
            within("Up to rate 0.9, the decoder", losses[0], BUDGET),
            within("At the peak formats, the decoder", losses[1], PEAK_BUDGET),
            within("Up to rate 0.9, the 6-bit receiver", receiver, RECEIVER_BUDGET),
        ],
    )


def _format(k: int, modulation: str, rate: str) -> Format:
    width = Modulation(modulation).bits_per_symbol
    return Format(k - CRC_BITS, modulation, round(k / RATES[rate] / width) * width, None, "generic")


def _search(lab: Lab, cases: _Cases, *variants: str) -> _Found:
    return {
        case: lab.search(
            {name: Link(fmt, XRVS[:sent], **_VARIANTS[name]) for name in variants},
            frames,
            whole_curve=True,
        )
        for case, (fmt, sent, frames) in cases.items()
    }


def _losses(found: _Found, variant: str, reference: str) -> Cells:
    return {
        (case, column): saving(*(replace(each[name], target=fer) for name in (reference, variant)))
        for case, each in found.items()
        for column, fer in TARGETS.items()
    }


def _panel(k: int, found: _Found) -> Panel:
    curves = [
        fer_curve(f"rate {rate}, {name}", found[f"K {k}, rate {rate}"][name], n, name == "compiled")
        for n, rate in enumerate(RATES)
        for name in ("modem", "compiled")
    ]
    return Panel(f"K = {k}", "Es/N0, dB", "FER", curves, logarithmic=True)

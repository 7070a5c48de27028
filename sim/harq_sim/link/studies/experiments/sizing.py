"""What narrow soft values, a small buffer and the compiled decoder cost."""

from collections.abc import Mapping
from itertools import product
from typing import Any

from harq_golden import FixedPoint

from ...link import Link
from ..comparing import Cells, mean_shift, savings, within
from ..measuring import Lab, at_rate, sent
from ..study_result import Curve, Panel, Plot, StudyResult, StudyTable

XRVS = {"BPSK": (0, 3, 2, 1), "QPSK": (0, 2, 5, 6), "16QAM": (6, 2, 1, 5), "64QAM": (6, 2, 1, 5)}
N_DATA, FRAMES, DECODER_FRAMES = 1920, 512, 64
EXTREME_FRAMES = 4 * FRAMES
"""The extremes have the shallowest FER curves, and so the widest intervals."""
SENT = (1, 2, 3, 4)
RATES = (0.33, 0.75)
DEFAULT = FixedPoint().soft_width
WIDTHS = (3, 4, 5, 6, DEFAULT)
EXTREMES = [*((modulation, 0.9) for modulation in XRVS), ("64QAM", 0.98), ("QPSK", 0.08)]
"""Where soft values saturate most, and where noise fills the I/Q range."""
BUFFERS = (1.0, 1.25, 1.5, 2.0)
"""N_IR, in units of N_data."""
DECODER_CASES = [("QPSK", 0.33, 1), ("16QAM", 0.75, 4), ("64QAM", 0.9, 1)]
BUDGET, DECODER_BUDGET = 0.2, 0.1


def run(lab: Lab) -> StudyResult:
    usual = list(product(XRVS, RATES))
    narrow, extreme = (
        {
            f"{m} {rate}, {width} bits": (m, rate, {"fixed_point": FixedPoint(soft_width=width)})
            for (m, rate), width in cases
        }
        for cases in (product(usual, WIDTHS), product(EXTREMES, [DEFAULT]))
    )
    small = {
        f"{m} {RATES[-1]}, N_IR {n_ir}": (m, RATES[-1], {"n_ir": n_ir})
        for m, n_ir in product(XRVS, [round(size * N_DATA) for size in BUFFERS])
        if m != "BPSK"
    }
    exact = {f"{m} {rate}": (m, rate, {"demapper": "exact"}) for m, rate in usual if "QAM" in m}
    losses = _losses(lab, narrow | small | exact, FRAMES) | _losses(lab, extreme, EXTREME_FRAMES)
    widths, buffers, max_log = (
        {place: each for place, each in losses.items() if place[0] in rows}
        for rows in (narrow | extreme, small, exact)
    )
    default = {at: each for at, each in widths.items() if at[0].endswith(f" {DEFAULT} bits")}
    decoder = _decoder(lab)
    return StudyResult(
        "Sizing the soft values and the soft buffer",
        f"AWGN with N_data {N_DATA}, against floating-point max-log demapping and an unlimited"
        " buffer. A case is a modulation and the code rate of one transmission. The Xrvs are"
        " 0 2 5 6 for QPSK and 6 2 1 5 for QAM, and the RVs 0 3 2 1 for BPSK."
        f" {lab.frames(FRAMES)} frames a link, and {lab.frames(EXTREME_FRAMES)} at the extreme"
        " rates.",
        [
            StudyTable("loss by soft width", "Loss by soft width, with 12-bit I and Q.", widths),
            StudyTable(
                "loss by N_IR", "Loss by N_IR, in floating point. BPSK has no N_IR.", buffers
            ),
            StudyTable(
                "loss of max-log demapping",
                "Loss of max-log to exact demapping, both in floating point. For BPSK and QPSK"
                " they are the same function.",
                {place: each and each.times(-1) for place, each in max_log.items()},
            ),
            StudyTable(
                "loss of the compiled decoder",
                "Loss of the compiled 16-bit decoder to floating-point max-log-MAP, averaged over"
                f" the FER curve of {lab.frames(DECODER_FRAMES)} frames.",
                decoder,
            ),
        ],
        [Plot("Loss after four transmissions.", [_panel(rate, widths) for rate in RATES], 2)],
        [
            within(f"The default of {DEFAULT} bits", default, BUDGET),
            within("The compiled decoder", decoder, DECODER_BUDGET),
        ],
    )


def _link(modulation: str, rate: float, n: int, n_ir: int | None = None, **settings: Any) -> Link:
    return Link(at_rate(rate, modulation, N_DATA, n_ir), XRVS[modulation][:n], **settings)


def _losses(
    lab: Lab, rows: Mapping[str, tuple[str, float, Mapping[str, Any]]], frames: int
) -> Cells:
    links = {
        (row, variant, n): _link(modulation, rate, n, **changes)
        for row, (modulation, rate, settings) in rows.items()
        for n, (variant, changes) in product(SENT, [("plain", {}), ("changed", settings)])
    }
    return savings(lab.search(links, frames), "plain", "changed", SENT)


def _decoder(lab: Lab) -> Cells:
    links = {
        (case, decoder): _link(*case, decoder=decoder)
        for decoder, case in product(("max-log-map", "compiled"), DECODER_CASES)
    }
    found = lab.search(links, DECODER_FRAMES, whole_curve=True)
    return {
        (f"{case[0]} {case[1]}, {sent(case[2])}", "loss"): mean_shift(
            found[case, "max-log-map"], found[case, "compiled"]
        )
        for case in DECODER_CASES
    }


def _panel(rate: float, losses: Cells) -> Panel:
    def loss(modulation: str, width: int) -> float:
        found = losses[f"{modulation} {rate}, {width} bits", sent(SENT[-1])]
        return found.value if found else float("nan")

    curves = [
        Curve(m, WIDTHS, [loss(m, width) for width in WIDTHS], colour, marked=True)
        for colour, m in enumerate(XRVS)
    ]
    return Panel(f"code rate {rate}", "soft width, bits", "loss, dB", curves)

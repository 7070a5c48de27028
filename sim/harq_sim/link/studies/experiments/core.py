"""Constellation rearrangement against Chase combining."""

from collections.abc import Mapping
from functools import partial
from itertools import product
from math import log10
from typing import Any

from harq_golden import Format, preset
from harq_golden.formats.format import CRC_BITS

from ...link import MAX_TRANSMISSIONS, Link
from ...results.estimate import plus_minus
from ..comparing import Cells, by_case, savings
from ..measuring import RETRANSMITTED, Lab, fer_panel, sent
from ..study_result import Conclusion, Curve, Panel, Plot, StudyResult, StudyTable

FORMATS = {f"MCS {n}": preset(f"core-mcs{n}") for n in (5, 6, 7)}
PUBLISHED = {"MCS 5": (1.0, 1.4, 1.8), "MCS 6": (1.2, 1.9, 2.5), "MCS 7": (1.8, 2.5, 3.8)}
FRAMES, THROUGHPUT_FRAMES = 2000, 192
IOR_IOC = range(-22, 5)
SPREADING_GAIN = 10 * log10(32) - 1
"""Es/N0 less Ior/Ioc, in dB: one SF32 code has all but 1 dB of the power."""
TTI_MS = 10 / 3

_CHASE: dict[str, Any] = {"versions": [0], "combining": "symbol"}
_CORE: dict[str, Any] = {"versions": "core"}
PLOTTED = {"Chase": _CHASE, "rearranged": _CORE}
RECEIVERS = {
    "Chase, standard": _CHASE | {"random_bit_order": False},
    "rearranged, standard": _CORE | {"random_bit_order": False},
    "reduced": {"versions": "core-reduced"},
    "joint": _CORE | {"combining": "joint"},
    "exact": _CORE | {"demapper": "exact"},
    "exact, joint": _CORE | {"demapper": "exact", "combining": "joint"},
}


def run(lab: Lab) -> StudyResult:
    def links(chosen: Mapping[str, Any], attempts: tuple[int, ...]) -> dict[Any, Link]:
        return {
            (mcs, name, n): _link(FORMATS[mcs], chosen[name], n)
            for mcs, name, n in product(FORMATS, chosen, attempts)
        }

    plotted = links({"Chase": _CHASE}, (1,)) | links(PLOTTED, RETRANSMITTED)
    curves = lab.search(plotted, FRAMES, whole_curve=True)
    found = curves | lab.search(links(RECEIVERS, RETRANSMITTED), FRAMES)
    gains = partial(savings, found)

    def loss(question: str, cells: Cells) -> Conclusion:
        ranked = sorted((each, case) for case, each in by_case(cells).items())
        ends = (f"{plus_minus(each, 2)} dB ({case})" for each, case in (ranked[0], ranked[-1]))
        return Conclusion(question, "From {} to {}.".format(*ends))

    paper = {(mcs, sent(n)): PUBLISHED[mcs][n - 2] for mcs, n in product(FORMATS, RETRANSMITTED)}
    summing, reduced = gains("joint", "rearranged"), gains("rearranged", "reduced")
    exact = gains("exact, joint", "exact")
    rates = [fer_panel(curves, mcs, "Chase", "Ior/Ioc, dB", -SPREADING_GAIN) for mcs in FORMATS]
    return StudyResult(
        "Constellation rearrangement against Chase combining",
        "AWGN, 400 symbols, max-log demapping, 8 iterations. MCS 5 and 6 are 16QAM at rates 1/2"
        " and 3/4, and MCS 7 is 64QAM at 3/4. The baseline adds symbols and demaps once. Bits take"
        f" random places in the symbols unless stated. {lab.frames(FRAMES)} frames a link.",
        [
            StudyTable("gain", "Gain with random bit order.", gains("rearranged", "Chase"), paper),
            StudyTable(
                "gain with standard bit collection",
                "Gain with the standard's bit collection, which is newer than the paper.",
                gains("rearranged, standard", "Chase, standard"),
            ),
            StudyTable(
                "loss of LLR sums", "Loss of LLR sums to joint demapping, max-log.", summing
            ),
            StudyTable("loss of exact LLR sums", "The same, with exact demapping in both.", exact),
            StudyTable(
                "loss of core-reduced", "Loss of core-reduced, with LLR sums in both.", reduced
            ),
        ],
        [
            Plot(
                "FER after each transmission, and throughput with up to 51 transmissions.",
                rates + _throughputs(lab),
                len(FORMATS),
            )
        ],
        answers=[
            loss("What does adding max-log LLRs lose against joint demapping?", summing),
            loss("What does adding exact LLRs lose against joint demapping?", exact),
            loss("What does the reduced set of constellations lose?", reduced),
        ],
    )


def _link(fmt: Format, settings: Mapping[str, Any], attempts: int) -> Link:
    return Link(fmt, attempts=attempts, **{"random_bit_order": True, **settings})


def _throughputs(lab: Lab) -> list[Panel]:
    runs = {
        (mcs, name, x): (_link(FORMATS[mcs], PLOTTED[name], MAX_TRANSMISSIONS), x + SPREADING_GAIN)
        for mcs, name, x in product(FORMATS, PLOTTED, IOR_IOC)
    }
    points = lab.count(runs, THROUGHPUT_FRAMES)

    def curve(mcs: str, name: str) -> Curve:
        peak = (FORMATS[mcs].tb_size + CRC_BITS) / TTI_MS
        rates = [peak * points[mcs, name, x].blocks_per_tti.value for x in IOR_IOC]
        return Curve(f"throughput, {name}", IOR_IOC, rates, 4, name == "Chase")

    return [
        Panel(mcs, "Ior/Ioc, dB", "kbit/s, CRC included", [curve(mcs, name) for name in PLOTTED])
        for mcs in FORMATS
    ]

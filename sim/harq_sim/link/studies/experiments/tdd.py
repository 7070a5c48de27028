"""Sequences of redundancy versions on the fading TDD link."""

from collections.abc import Mapping, Sequence
from itertools import pairwise, product

from harq_golden import Format

from ...link import Link
from ...results.estimate import Estimate
from ...thresholds import Thresholds, mean_gain, saving
from ..claims import TOLERANCE, Claim, judge
from ..comparing import pooled
from ..measuring import RETRANSMITTED, Lab, sent
from ..study_result import Curve, Panel, Plot, RowColumn, StudyResult, StudyTable

_ALL = ("PA3", "PB3", "VA30", "VA120")
CASES = {
    f"{modulation} {size}": (Format(size, modulation, n_data, channel="tdd"), channels)
    for modulation, n_data, sizes, channels in (
        ("QPSK", 2112, (1961, 1160, 732), _ALL),
        ("16QAM", 4224, (4037, 2388, 1412), _ALL),
        ("QPSK", 198, (166, 68), ("PA3",)),
        ("16QAM", 396, (344, 142), ("PA3",)),
    )
    for size in sizes
}
RANKINGS = {"QPSK": ((1, 3, 5, 7), (2, 4, 6), (0,)), "16QAM": ((1, 3), (2,), (4, 5, 6), (0, 7))}
"""As the one retransmission at a high rate, each group is said to beat the next."""
FRAMES, SEARCH_FRAMES = 1024, 256
XRVS = range(8)

_Part = tuple[StudyTable, Plot, list[Claim]]


def run(lab: Lab) -> StudyResult:
    parts = _one_retransmission(lab), _sequences(lab)
    return StudyResult(
        "Version sequences in fading, for 1.28 Mcps TDD",
        "The chip-level link with estimated channels, one process and 4 iterations. The midamble"
        " and scrambling codes are stand-ins. A case is a modulation and a block size: blocks above"
        " 700 bits take 8 codes, and the others 1. An infinite gain means that only one link gets"
        " below 10 % FER; it counts as a comparison of its own."
        f" {lab.frames(FRAMES)} frames a link.",
        [table for table, _, _ in parts],
        [plot for _, plot, _ in parts],
        [claim for _, _, claims in parts for claim in claims],
    )


def _link(case: str, channel: str, versions: Sequence[int] | str, attempts: int) -> Link:
    fmt = CASES[case][0]
    return Link(fmt, versions, attempts=attempts, fading=channel, processes=1, iterations=4)


def _band(case: str) -> tuple[str, str]:
    link = _link(case, "awgn", "tdd-rsn", 1)
    return case.split()[0], ("low", "high")[link.scheme.band_index(link.fmt)]


def _listed(xrvs: Sequence[int | None]) -> str:
    return " ".join(map(str, xrvs))


def _one_retransmission(lab: Lab) -> _Part:
    high = {case: CASES[case][1] for case in CASES if _band(case)[1] == "high"}
    links = {
        (case, channel, xrv): _link(case, channel, (0, xrv), 2)
        for case in high
        for channel, xrv in product(high[case], XRVS)
    }
    found = lab.search(links, FRAMES)
    claims = []
    for modulation, groups in RANKINGS.items():
        for better, worse in pairwise(groups):
            gains: dict[str, Estimate] = {}
            for case, a, b in product(high, better, worse):
                if _band(case)[0] == modulation:
                    pairs = {
                        each: (found[case, each, a], found[case, each, b]) for each in high[case]
                    }
                    gains |= pooled(f"{case}, Xrv {a} over {b}", pairs)
            text = f"{modulation}, one retransmission at a high rate: Xrv {_listed(better)}"
            claims.append(judge(f"{text} beat Xrv {_listed(worse)}.", gains))
    cells = {
        (f"{case}, {channel}", f"Xrv {xrv}"): saving(each, found[case, channel, 0])
        for (case, channel, xrv), each in found.items()
        if xrv
    }
    caption = (
        "Gain of each Xrv as the second transmission, over sending Xrv 0 again. The claims compare"
        " every pair of Xrvs for each block size, averaged over its channels."
    )
    panels = [_needs(case, found) for case in high]
    plot = Plot("The Es/N0 that two transmissions need, by the second one's Xrv.", panels)
    return StudyTable("gain of one retransmission", caption, cells), plot, claims


def _needs(case: str, found: Mapping[tuple[str, str, int], Thresholds]) -> Panel:
    curves = [
        Curve(each, XRVS, [found[case, each, x].esn0.value for x in XRVS], colour, marked=True)
        for colour, each in enumerate(CASES[case][1])
    ]
    return Panel(case, "Xrv", "Es/N0 for 10 % FER, dB", curves)


def _sequences(lab: Lab) -> _Part:
    tables = {case: _link(case, "awgn", "tdd-rsn", 4) for case in CASES}
    rivals = lab.optimize(tables, SEARCH_FRAMES)
    xrvs = {
        case: {
            "table": [each.xrv(link.fmt.modulation) or 0 for each in link.sequence()],
            "rival": list(rivals[case].xrvs),
        }
        for case, link in tables.items()
    }
    found = lab.search(
        {
            (case, channel, name, n): _link(case, channel, xrvs[case][name][:n], n)
            for case in CASES
            for channel, name, n in product(CASES[case][1], xrvs[case], RETRANSMITTED)
        },
        FRAMES,
    )
    cells: dict[RowColumn, Estimate | str | None] = {}
    bands: dict[tuple[str, str], dict[str, Estimate]] = {}
    panels = []
    for case, (_, channels) in CASES.items():
        cells |= {(case, name): _listed(each) for name, each in xrvs[case].items()}
        curves = []
        for colour, channel in enumerate(channels):
            pairs = {
                sent(n): (found[case, channel, "table", n], found[case, channel, "rival", n])
                for n in RETRANSMITTED
            }
            cells[case, channel] = mean_gain(pairs.values())
            bands.setdefault(_band(case), {}).update(pooled(f"{case}, {channel}", pairs))
            for name in xrvs[case]:
                levels = [found[case, channel, name, n].esn0.value for n in RETRANSMITTED]
                label = f"{channel}, {name}"
                curves.append(Curve(label, RETRANSMITTED, levels, colour, name == "rival", True))
        panels.append(Panel(case, "transmissions", "Es/N0 for 10 % FER, dB", curves))
    caption = (
        "Gain of the paper's table over a rival, averaged over 2, 3 and 4 transmissions. The rival"
        " comes from a greedy search in AWGN, on other frames. So a loss refutes that the table is"
        " best, but a better sequence than either may exist."
    )
    claims = [
        judge(f"The {modulation} sequence for {band} rates is the best.", gains, -TOLERANCE)
        for (modulation, band), gains in bands.items()
    ]
    plot = Plot("The Es/N0 that the paper's sequences and their rivals need.", panels, 5)
    return StudyTable("gain of the table", caption, cells), plot, claims

"""The FDD link against the least figures of TS 25.101, and CoRe's gain in the same paths."""

from collections.abc import Mapping
from itertools import product
from math import isfinite

from harq_golden import PRESETS, SCHEDULES, XRV_ORDERS, Format

from ...cell import Cell, Powers, Receiver
from ...link import Link
from ...results.estimate import Estimate
from ...results.paired_batches import throughput_gains
from ...results.results import Results
from ..claims import judge
from ..comparing import Cells, by_case, savings
from ..measuring import RETRANSMITTED, Lab, sent
from ..study_result import Conclusion, Curve, Panel, Plot, StudyResult, StudyTable

FRAMES, WORDS, SEARCH_FRAMES = 2048, 24576, 1024
LEAST_KBIT_S = {
    "PA3": {(0, -6): 65, (10, -6): 309, (10, -3): 423},
    "PB3": {(0, -6): 23, (0, -3): 138, (10, -6): 181, (10, -3): 287},
    "VA30": {(0, -6): 22, (0, -3): 142, (10, -6): 190, (10, -3): 295},
    "VA120": {(0, -6): 13, (0, -3): 140, (10, -6): 181, (10, -3): 275},
}
"""Table 9.3, by Ior/Ioc and Ec/Ior."""
DETECTION = {
    "test 1": ("PA3", -9, 0, 5),
    "test 2": ("PA3", -9.9, 5, 1),
    "test 3": ("VA30", -10, 0, 1),
}
"""Table 9.51: the paths, the HS-SCCH's Ec/Ior, Ior/Ioc, and the most misses in per cent."""
CORE_IOR_IOC = 15
CORE_ATTEMPTS = {Receiver.RAKE: (3, 4), Receiver.LMMSE: RETRANSMITTED}
"""In PB3 and VA30, two transmissions to a rake would need about all of the cell's power."""

_NAMES = {Receiver.RAKE: "rake", Receiver.LMMSE: "LMMSE"}
_CQI_1 = Format.hsdsch(137, "qpsk", 1)
_AWGN = "AWGN"

_Throughputs = Mapping[tuple[str, Powers, Receiver], Results]


def run(lab: Lab) -> StudyResult:
    found, misses, gains = _throughputs(lab), _misses(lab), _gains(lab)
    cells = {
        (_row(paths, powers), _NAMES[receiver]): _kbit_s(each)
        for (paths, powers, receiver), each in found.items()
    }
    least = {
        (_row(paths, Powers(*powers)), "rake"): figure
        for paths, figures in LEAST_KBIT_S.items()
        for powers, figure in figures.items()
    }
    most = {place: DETECTION[place[0].partition(":")[0]][-1] for place in misses}
    return StudyResult(
        "The least figures of TS 25.101",
        "The chip-level FDD link, with estimated channels, its control channels and 8 iterations."
        " Throughput is that of H-Set 1 QPSK. The figures are floors with a margin for real"
        " hardware, and clearing them in floating point is no conformance test.",
        [
            StudyTable(
                "throughput",
                "Throughput in kbit/s, with the least figure of Table 9.3 in brackets.",
                cells,
                least,
                "kbit/s",
                places=0,
                are_limits=True,
            ),
            StudyTable(
                "missed HS-SCCH words",
                "Missed HS-SCCH words in per cent, with the most of Table 9.51 in brackets.",
                misses,
                most,
                "%",
                are_limits=True,
            ),
            StudyTable(
                "gain of CoRe",
                "Gain of rearrangement over Chase combining of the symbols, for H-Set 1 16QAM. In"
                f" fading it is the Ec/Ior saved at an Ior/Ioc of {CORE_IOR_IOC} dB, with faultless"
                " signalling. The rake has no figure for two transmissions, which in PB3 and VA30"
                " would need about all of the cell's power.",
                gains,
            ),
        ],
        [
            Plot(
                "Throughput against the least figures, and CoRe's gain.",
                [*(_panel(paths, found) for paths in LEAST_KBIT_S), *_gain_panels(gains)],
            )
        ],
        [
            judge(
                "The rake clears each least throughput.",
                {place[0]: _above(cells[place], figure) for place, figure in least.items()},
                unit="kbit/s",
            ),
            judge(
                "The rake misses fewer HS-SCCH words than each test allows.",
                {
                    place[0]: _above(misses[place], figure).times(-1)
                    for place, figure in most.items()
                },
                unit="% to spare",
            ),
            judge(
                "In PB3, the LMMSE receiver beats the rake.", _leads(found, "PB3"), unit="kbit/s"
            ),
            judge("CoRe beats Chase combining in all the paths.", by_case(gains)),
        ],
        [Conclusion("How much of CoRe's gain is left?", _what_is_left(gains))],
    )


def _row(paths: str, powers: Powers) -> str:
    return f"{paths}, {powers}"


def _above(found: Estimate, figure: float) -> Estimate:
    return Estimate(*(each - figure for each in found))


def _throughputs(lab: Lab) -> _Throughputs:
    name = "hset1-qpsk"
    processes, inter_tti = SCHEDULES[name]
    runs = {}
    for paths, figures in LEAST_KBIT_S.items():
        for powers, receiver in product(map(Powers._make, figures), Receiver):
            # A UE tester raises the HS-SCCH by 1 dB where it has the power, and the fades are deep.
            control = -7.4 if (paths, powers.ec_ior) == ("PA3", -6) else -8.4
            cell = Cell(receiver, inter_tti, control)
            link = Link(
                PRESETS[name], XRV_ORDERS[name], fading=paths, processes=processes, cell=cell
            )
            runs[paths, powers, receiver] = link, powers
    points = lab.count(runs, FRAMES)
    return {key: Results(runs[key][0], lab.seed, (each,)) for key, each in points.items()}


def _kbit_s(results: Results) -> Estimate:
    return results.kbit_s(results.points[0])


def _leads(found: _Throughputs, paths: str) -> dict[str, Estimate]:
    """Of the LMMSE receiver over the rake in kbit/s, on the same stretches."""
    leads = {}
    for powers in map(Powers._make, LEAST_KBIT_S[paths]):
        rake = found[paths, powers, Receiver.RAKE]
        (lead,) = throughput_gains(found[paths, powers, Receiver.LMMSE], rake)
        assert lead
        leads[_row(paths, powers)] = lead
    return leads


def _misses(lab: Lab) -> dict[tuple[str, str], Estimate]:
    """Four equally strong HS-SCCHs, of which the first addresses the UE in every third TTI."""
    runs = {}
    for test, (paths, control, ior_ioc, _) in DETECTION.items():
        cell = Cell(inter_tti=3, hs_scch_ec_ior=control, hs_scchs=4, dpch_ec_ior=-8)
        row = f"{test}: {paths}, Ior/Ioc {ior_ioc} dB, HS-SCCH at {control} dB"
        link = Link(_CQI_1, [0], fading=paths, processes=2, cell=cell)
        runs[row, "rake"] = link, Powers(ior_ioc, -10)
    points = lab.count(runs, WORDS)
    return {place: each.control_rate("missed").times(100) for place, each in points.items()}


def _gains(lab: Lab) -> Cells:
    fmt, links = PRESETS["hset1-16qam"], {}
    cases: list[tuple[str, str, Cell | None, int]] = [
        (_AWGN, _AWGN, None, n) for n in RETRANSMITTED
    ]
    for receiver, paths in product(Receiver, LEAST_KBIT_S):
        row, chosen = f"{paths}, {_NAMES[receiver]}", Cell(receiver, ior_ioc=CORE_IOR_IOC)
        cases += [(row, paths, chosen, n) for n in CORE_ATTEMPTS[receiver]]
    for case, paths, cell, n in cases:
        links[case, "chase", n] = Link(fmt, [0] * n, fading=paths, cell=cell, combining="symbol")
        links[case, "core", n] = Link(fmt, "core", attempts=n, fading=paths, cell=cell)
    return savings(lab.search(links, SEARCH_FRAMES), "core", "chase")


def _finite(gains: Cells) -> dict[tuple[str, str], float]:
    return {at: each.value for at, each in gains.items() if each and isfinite(each.value)}


def _what_is_left(gains: Cells) -> str:
    finite, parts = _finite(gains), []
    for column in map(sent, RETRANSMITTED):
        faded = [each for (row, at), each in finite.items() if at == column and row != _AWGN]
        if faded:
            parts.append(
                f"With {column}, {min(faded):.1f} to {max(faded):.1f} dB"
                f" of the {finite[_AWGN, column]:.1f} dB in AWGN."
            )
    return " ".join(parts)


def _panel(paths: str, found: _Throughputs) -> Panel:
    curves = []
    for ior_ioc in 0, 10:
        figures = {
            Powers(*at): each for at, each in LEAST_KBIT_S[paths].items() if at[0] == ior_ioc
        }
        lines = {
            name: [_kbit_s(found[paths, at, key]).value for at in figures]
            for key, name in _NAMES.items()
        }
        for colour, (name, y) in enumerate((lines | {"least": list(figures.values())}).items()):
            x, label = [each.ec_ior for each in figures], f"{name}, Ior/Ioc {ior_ioc} dB"
            curves.append(Curve(label, x, y, colour, dashed=not ior_ioc, marked=True))
    return Panel(paths, "Ec/Ior, dB", "kbit/s", curves)


def _gain_panels(gains: Cells) -> list[Panel]:
    finite, panels = _finite(gains), []
    for name in _NAMES.values():
        curves = []
        for colour, paths in enumerate([_AWGN, *LEAST_KBIT_S], 3):
            row = paths if paths == _AWGN else f"{paths}, {name}"
            x = [n for n in RETRANSMITTED if (row, sent(n)) in finite]
            curves.append(Curve(paths, x, [finite[row, sent(n)] for n in x], colour, marked=True))
        panels.append(Panel(f"CoRe's gain, {name}", "transmissions", "dB", curves))
    return panels

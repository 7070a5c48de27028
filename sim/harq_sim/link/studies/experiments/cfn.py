"""Signalling s, and taking r from the frame number."""

from dataclasses import replace
from itertools import pairwise, product

from harq_golden import SCHEMES, Band, Scheme, SignallingFaults, attempts

from ...link import Link
from ...results.estimate import Estimate, proportion
from ..claims import Claim, exactly, judge
from ..comparing import difference
from ..measuring import Lab, at_rate
from ..study_result import Curve, Panel, Plot, StudyResult, StudyTable

PUBLISHED = {"cfn-a": (0, 3, 4, 7, 0, 3, 4, 7), "cfn-b": (0, 3, 4, 7, 6, 5, 2, 1)}
"""The Xrvs that the paper's tables give each process in turn."""
PROCESSES = (3, 5)
N_DATA, HIGH_RATE = 960, 0.75
FORMAT = at_rate(HIGH_RATE, "qpsk", N_DATA)
IMPLICIT = replace(SCHEMES["cfn-a"], name="s-from-cfn", bands=(Band("qpsk", [range(8)]),))
"""Nothing is signalled: Xrv is ⌊CFN / N_ARQ⌋ mod 8."""

RATES, CLEAN_ESN0, NEVER = (0.4, 0.5, 0.6, 0.75, 0.9), 30, 0.01
LEVELS, GOOD_ESN0 = (-4, -2, 0, 2, 4, 6, 8), 6
LOSSES, HANDOVER_ESN0 = (0.1, 0.2, 0.3), 3
FIRST_FRAMES, THROUGHPUT_FRAMES, HANDOVER_FRAMES = 1024, 256, 1536


def run(lab: Lab) -> StudyResult:
    first, never = _first_transmissions(lab)
    throughput, rates, faster = _throughput(lab)
    corruption, shares, safer = _corruption(lab)
    return StudyResult(
        "A signalled s, with r from the frame number",
        f"QPSK with N_data {N_DATA}, 4 transmissions, and rate {HIGH_RATE} unless stated."
        " Throughput and corruption come from the HARQ entities, in which a block begins where the"
        " last one ended.",
        [first, throughput, corruption],
        [Plot("Throughput in AWGN, and corrupted buffers in soft handover.", [rates, shares], 2)],
        [*_table_claims(), never, faster, safer],
    )


def _table_claims() -> list[Claim]:
    def xrvs(name: str, processes: int, frame: int) -> tuple[int | None, ...]:
        sequence = attempts(name, FORMAT, len(PUBLISHED[name]), frame=frame, processes=processes)
        return tuple(each.version.xrv(FORMAT.modulation) for each in sequence)

    starts = [(processes, frame) for processes in PROCESSES for frame in range(processes)]
    rows = {name: [xrvs(name, *start) for start in starts] for name in PUBLISHED}
    equal = [
        a == b
        for name in rows
        for row in rows[name]
        for a, b in zip(row, PUBLISHED[name], strict=True)
    ]
    reached = {name: {xrv for row in rows[name] for xrv in row} for name in rows}
    # The tables cover a whole period, so their last entry is followed by their first.
    repeats = [a == b for name in rows for row in rows[name] for a, b in pairwise((*row, row[0]))]

    def reaches(claim: str, name: str, expected: set[int]) -> Claim:
        listed = " ".join(sorted(map(str, reached[name])))
        return exactly(
            claim, all(set(row) == expected for row in rows[name]), f"Reached: {listed}."
        )

    return [
        exactly(
            "Rules A and B give the tables for 3 and 5 processes.",
            all(equal),
            f"{sum(equal)} of {len(equal)} Xrvs agree.",
        ),
        reaches("Rule A reaches only Xrv 0, 3, 4 and 7.", "cfn-a", {0, 3, 4, 7}),
        reaches("Rule B reaches all eight Xrvs.", "cfn-b", set(range(8))),
        exactly(
            "Neither rule repeats a version in consecutive attempts.",
            not any(repeats),
            f"{sum(repeats)} repeats in {len(repeats)} steps from CFN 0, before the CFN wraps.",
        ),
    ]


def _first_transmissions(lab: Lab) -> tuple[StudyTable, Claim]:
    runs = {
        (rate, xrv): (Link(at_rate(rate, "qpsk", N_DATA), [xrv]), CLEAN_ESN0)
        for rate, xrv in product(RATES, (0, 1, 3, 5, 7))
    }
    decoded = {
        case: proportion(point.delivered[0], point.frames).times(100)
        for case, point in lab.count(runs, FIRST_FRAMES).items()
    }
    limit = Estimate(NEVER, NEVER, NEVER).times(100)
    table = StudyTable(
        "first transmissions decoded",
        f"Percentage of first transmissions that decode at {CLEAN_ESN0} dB. Odd Xrvs have s = 0.",
        {(f"rate {rate}", f"Xrv {xrv}"): each for (rate, xrv), each in decoded.items()},
        unit="%",
        places=1,
    )
    margins = {
        f"rate {rate}, Xrv {xrv}": difference(limit, each)
        for (rate, xrv), each in decoded.items()
        if xrv and rate >= HIGH_RATE
    }
    claim = (
        f"From rate {HIGH_RATE}, a first transmission with s = 0 never decodes (under {NEVER:.0%})."
    )
    return table, judge(claim, margins, unit="points below the limit")


def _throughput(lab: Lab) -> tuple[StudyTable, Panel, Claim]:
    schemes = {"rule A": SCHEMES["cfn-a"], "rule B": SCHEMES["cfn-b"], "s from CFN": IMPLICIT}
    runs = {
        (name, level): (Link(FORMAT, schemes[name], attempts=4, faults=SignallingFaults()), level)
        for name, level in product(schemes, LEVELS)
    }
    rates = {case: each.blocks_per_tti for case, each in lab.count(runs, THROUGHPUT_FRAMES).items()}
    table = StudyTable(
        "throughput",
        "Blocks delivered in a TTI, by Es/N0 in AWGN. Where s too comes from the CFN, the Xrv"
        " counts from 0 to 7 with the frames.",
        {(f"{level} dB", name): each for (name, level), each in rates.items()},
        unit="blocks in a TTI",
    )
    curves = [
        Curve(name, LEVELS, [rates[name, x].value for x in LEVELS], colour, colour == 1, True)
        for colour, name in enumerate(schemes)
    ]
    gains = {
        f"{name}, {level} dB": difference(each, rates["s from CFN", level])
        for (name, level), each in rates.items()
        if schemes[name] is not IMPLICIT and level >= GOOD_ESN0
    }
    claim = f"On a good link (from {GOOD_ESN0} dB), rules A and B beat taking s from the CFN."
    panel = Panel("throughput", "Es/N0, dB", table.unit, curves)
    return table, panel, judge(claim, gains, unit=table.unit)


def _corruption(lab: Lab) -> tuple[StudyTable, Panel, Claim]:
    def link(bits: int, loss: float) -> Link:
        scheme: Scheme = replace(SCHEMES["cfn-sho"], indicator_bits=bits)
        faults = SignallingFaults(control_lost=loss)
        return Link(FORMAT, scheme, attempts=4, fading="rayleigh", faults=faults, receivers=2)

    runs = {case: (link(*case), HANDOVER_ESN0) for case in product((1, 2), LOSSES)}
    points = lab.count(runs, HANDOVER_FRAMES)
    shares = {case: each.corrupted_rate.times(100) for case, each in points.items()}
    table = StudyTable(
        "corrupted buffers",
        "Percentage of blocks that meet a corrupted buffer, by the share of control messages lost."
        f" Two receivers in soft handover, each in flat Rayleigh fading at {HANDOVER_ESN0} dB.",
        {(f"{loss:.0%} lost", f"{bits}-bit indicator"): x for (bits, loss), x in shares.items()},
        unit="%",
        places=1,
    )
    curves = [
        Curve(
            f"{n}-bit indicator", LOSSES, [shares[n, x].value for x in LOSSES], 2 + n, False, True
        )
        for n in (1, 2)
    ]
    gains = {f"{loss:.0%} lost": difference(shares[1, loss], shares[2, loss]) for loss in LOSSES}
    claim = "A 2-bit new-data indicator corrupts the soft buffer less often than a 1-bit one."
    panel = Panel("corruption", "share of control messages lost", "% of blocks", curves)
    return table, panel, judge(claim, gains, unit="points")

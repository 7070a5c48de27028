"""The 2-bit subsets of redundancy versions for MIMO, against the paper's baseline."""

from collections import Counter
from collections.abc import Mapping
from itertools import product

from harq_golden import Format

from ...link import Link
from ...results.estimate import Estimate, plus_minus
from ..claims import TOLERANCE, ClaimStatus, judge, verdicts
from ..comparing import by_case, saving
from ..measuring import RETRANSMITTED, Lab, fer_curve, sent
from ..study_result import Conclusion, Panel, Plot, StudyResult, StudyTable

FORMATS = {
    f"{modulation} {size}": Format(size, modulation, n_data)
    for modulation, n_data, sizes in (
        ("QPSK", 1920, (756, 948, 1268, 1388, 1588)),
        ("16QAM", 3840, (1524, 1908, 2548, 2790, 3188)),
    )
    for size in sizes
}
FRAMES = 512
MANY = (4, 8, 12)
SCHEMES = {"proposal": "mimo-rvp", "baseline": "mimo-baseline"}


def run(lab: Lab) -> StudyResult:
    # As plain sequences, those that the two tables share are measured once.
    links = {
        (case, name, n): Link(FORMATS[case], Link(FORMATS[case], scheme, attempts=n).sequence())
        for case, (name, scheme), n in product(FORMATS, SCHEMES.items(), (1, *RETRANSMITTED))
    }
    found = lab.search(links, FRAMES, whole_curve=True)
    gains = {
        (case, sent(n)): saving(found[case, "proposal", n], found[case, "baseline", n])
        for case, n in product(FORMATS, RETRANSMITTED)
    }
    long = lab.search(
        {
            (case, scheme, n): Link(FORMATS[case], scheme, attempts=n)
            for case, scheme, n in product(FORMATS, ("mimo-rsn", "mimo-rvp"), MANY)
        },
        FRAMES,
    )
    formula = {
        (case, sent(n)): saving(long[case, "mimo-rsn", n], long[case, "mimo-rvp", n])
        for case, n in product(FORMATS, MANY)
    }
    panels = [
        Panel(
            case,
            "Es/N0, dB",
            "FER",
            [
                fer_curve(f"{sent(n)}, {name}", each, n - 1, name == "baseline")
                for (its_case, name, n), each in found.items()
                if its_case == case
            ],
            logarithmic=True,
        )
        for case in FORMATS
    ]
    return StudyResult(
        "Two bits of version signalling for MIMO",
        "AWGN, 8 iterations. A case is a modulation and a block size, with N_data 1920 for QPSK"
        f" and 3840 for 16QAM. {lab.frames(FRAMES)} frames a link.",
        [
            StudyTable("gain", "Gain of the proposed subsets over the baseline's.", gains),
            StudyTable(
                "gain of the RSN 3 formula",
                "Gain of the RSN 3 formula over pointers 0 1 2 3 1 2 3 ..., over all start frames.",
                formula,
            ),
        ],
        [Plot("FER after each transmission.", panels, 5)],
        [
            judge(
                f"The {modulation} subsets are no worse than the baseline.",
                {case: each for case, each in by_case(gains).items() if modulation in case},
                -TOLERANCE,
            )
            for modulation in dict.fromkeys(case.split()[0] for case in FORMATS)
        ],
        [_formula(by_case({at: each for at, each in formula.items() if at[1] != sent(MANY[0])}))],
    )


def _formula(gains: Mapping[str, Estimate]) -> Conclusion:
    counts = Counter(verdicts(gains).values())
    worst, *_, best = sorted(gains, key=gains.__getitem__)
    return Conclusion(
        "Does the RSN 3 formula gain over the fixed pointers when there are many attempts?",
        f"After {' or '.join(map(str, MANY[1:]))} transmissions it gains in"
        f" {counts[ClaimStatus.CONFIRMED]} of {len(gains)} cases, loses in"
        f" {counts[ClaimStatus.CONTRADICTED]}, and is level or unresolved in the rest."
        f" The gain runs from {plus_minus(gains[worst], 2, '+')} dB ({worst})"
        f" to {plus_minus(gains[best], 2, '+')} dB ({best}).",
    )

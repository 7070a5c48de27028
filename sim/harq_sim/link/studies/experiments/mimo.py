"""The 2-bit subsets of redundancy versions for MIMO, against the paper's baseline."""

from collections import Counter
from collections.abc import Mapping
from itertools import product

from harq_golden import PRESETS

from ...link import Link
from ...results.estimate import Estimate, plus_minus
from ..claims import TOLERANCE, ClaimStatus, judge, verdicts
from ..comparing import by_case, savings
from ..measuring import RETRANSMITTED, Lab, fer_panel
from ..study_result import Conclusion, Plot, StudyResult, StudyTable

FORMATS = {
    f"{fmt.modulation.upper()} {fmt.tb_size}": fmt
    for name, fmt in PRESETS.items()
    if name.startswith("mimo-")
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
    gains = savings(found, "proposal", "baseline")
    links = {
        (case, scheme, n): Link(FORMATS[case], scheme, attempts=n)
        for case, scheme, n in product(FORMATS, ("mimo-rsn", "mimo-rvp"), MANY)
    }
    long = lab.search(links, FRAMES)
    panels = [fer_panel(found, case, "baseline") for case in FORMATS]
    return StudyResult(
        "Two bits of version signalling for MIMO",
        "AWGN, 8 iterations. A case is a modulation and a block size, with N_data 1920 for QPSK"
        f" and 3840 for 16QAM. {lab.frames(FRAMES)} frames a link.",
        [
            StudyTable("gain", "Gain of the proposed subsets over the baseline's.", gains),
            StudyTable(
                "gain of the RSN 3 formula",
                "Gain of the RSN 3 formula over pointers 0 1 2 3 1 2 3 ..., over all start frames.",
                savings(long, "mimo-rsn", "mimo-rvp", MANY),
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
        [_formula(by_case(savings(long, "mimo-rsn", "mimo-rvp", MANY[1:])))],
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

"""The plan's bins, counted from the tables, and its cases on schemes that users might write."""

from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from harq_golden import Band, HarqError, Modulation, Scheme, Version
from harq_golden.signalling.scheme import Rate
from harq_tb.bands import formats_around
from harq_tb.case import LoopCase
from harq_tb.coverage import sample
from harq_tb.plan import make_plan
from harq_tb.scoreboard import Agreed
from harq_tb.transactions import Trace


@pytest.fixture(scope="module")
def bins():
    return make_plan().bins


def test_the_version_cross_is_whole(bins):
    cross = [each for each in bins if (each.group, each.design) == ("versions", "rate_matcher")]
    assert len(cross) == 8 * 3 * 2 * 2
    assert len(set(bins)) == len(bins)


@pytest.mark.parametrize("design", ["controller", "controlled_transmitter", "controlled_receiver"])
def test_every_table_entry_is_a_bin(bins, design):
    labels = (each.label for each in bins if (each.group, each.design) == ("table entries", design))
    assert Counter(label.split()[0] for label in labels) == {
        **dict.fromkeys(["full-ir", "partial-ir", "chase"], 3 * 8),
        "joint-auto": 3 * 3 * 8,
        "core": 4 + 6,
        "core-reduced": 2 + 3,
        **{f"mimo-{kind}{end}": 2 * 3 * 4 for kind in ("rvp", "baseline") for end in ("", "-self")},
        "mimo-rsn": 2 * 3 * 3 + 4 + 5 * 8,
        "tdd-rsn": 2 * 2 * 4,
        **{"cfn-a": 2 * 2 * 4, "cfn-b": 2 * 2 * 8, "cfn-sho": 2 * 4},
        **{"cfn-a-2": 2 * 2 * 2, "cfn-b-2": 2 * 2 * 4, "cfn-sho-2": 2 * 2},
        "edch-rsn": 3 + 2 + 3 + 4,
    }


def test_every_built_in_edge_has_three_sides_at_two_sizes(bins):
    edges = 3 * 2 + 5 * 2 * 2 + 2 + 1  # joint-auto, the MIMO schemes, tdd-rsn, edch-rsn
    assert sum(each.group == "band edges" for each in bins) == 3 * 2 * edges


def test_formats_lie_one_payload_bit_from_the_edge():
    sides = formats_around(Rate.PAYLOAD, Modulation.QPSK, Fraction(3, 5))
    assert {side: (fmt.tb_size, fmt.n_data) for side, fmt in sides.items()} == {
        "below": (59, 100),
        "on": (60, 100),
        "above": (61, 100),
    }


def test_a_band_that_no_format_reaches_is_named():
    bands = [Band("bpsk", [0], edge) for edge in (0, "998/999", "999/1000")]
    with pytest.raises(HarqError, match="no format in bpsk band 1 of the scheme narrow"):
        make_plan([Scheme("narrow", "new-data", bands, "payload")])


def random_scheme(rng):
    signalling = rng.choice(["new-data", "pointer", "rsn"])
    values = rng.integers(2, 9)
    repeat_from = {"new-data": 0, "pointer": 1, "rsn": values - 1}[signalling]
    edges = [0, *sorted(rng.choice(np.arange(2, 19), rng.integers(4), replace=False) / 20)]

    def cycle():
        return [
            Version(rng.integers(2), rng.integers(4), 4) for _ in range(rng.choice([1, 1, 2, 8]))
        ]

    def band(modulation, edge):
        count = values if signalling == "rsn" else rng.integers(1 + repeat_from, 9)
        attempts = (
            rng.integers(count, size=rng.integers(1, 6)) if signalling == "new-data" else None
        )
        start = rng.integers(len(attempts)) if signalling == "new-data" else repeat_from
        return Band(modulation, [cycle() for _ in range(count)], edge, attempts, start)

    modulations = rng.choice(list(Modulation), rng.integers(1, 3), replace=False)
    bands = [band(modulation, edge) for modulation in modulations for edge in edges]
    options = {"counter": "cfn", "synchronous": rng.random() < 0.5}
    return Scheme("mine", signalling, bands, rng.choice(list(Rate)), rng.integers(1, 3), **options)


@pytest.mark.parametrize("seed", range(12))
def test_the_stimulus_reaches_every_bin_of_any_scheme(seed):
    """On the golden model alone: a right design must never fail for want of stimulus."""
    cases, bins = make_plan([random_scheme(np.random.default_rng(seed))])
    hit = set()
    for case in cases.values():
        if isinstance(case, LoopCase):
            hit |= set(case.bins)
        else:
            predictor = case.design.predictor()
            exchanges = [(each, predictor.answer(each)) for each in case.commands(case.rng(seed))]
            hit |= sample(Agreed(case.design, Trace(), exchanges))
    assert [each for each in bins if each not in hit] == []

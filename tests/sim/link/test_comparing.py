"""Gains between links: their values, their intervals, and the file that keeps them."""

import json
from dataclasses import replace
from math import inf, log10
from statistics import NormalDist

import numpy as np
import pytest

from harq_golden import Format, HarqError, SignallingFaults, preset
from harq_sim import Link, compare, read_results, required_esn0, simulate
from harq_sim.link import gains
from harq_sim.link.results import origin
from harq_sim.link.results.paired_batches import crossing_gains, throughput_gains
from harq_sim.link.results.point import Esn0Point
from harq_sim.link.results.results import Results
from harq_sim.link.thresholds import Thresholds, saving, thresholds

FORMAT = preset("tdd-68")
CHASE, IR, THIRD = (Link(FORMAT, xrvs) for xrvs in ([0, 0], [0, 3], [0, 1, 2]))
LINKS = {"chase": CHASE, "ir": IR}
TWICE = 10 * log10(2)


def holds(estimate, truth):
    return estimate.low <= truth <= estimate.high


@pytest.mark.parametrize("faults", [None, SignallingFaults(control_lost=0.02)])
def test_a_link_gains_nothing_over_itself(faults):
    link = replace(CHASE, fading="rayleigh", faults=faults)
    found = compare({"a": link, "b": link}, 100, esn0=[-4, 5], fer=0.4, workers=1)
    assert [each.value for each in found.gains["b"]] == [0, 0]
    assert [each.value for each in found.throughput_gains.get("b", ())] == [0, 0] * bool(faults)


def test_sending_every_bit_twice_gains_3_db():
    once = Format(100, "qpsk", 384, channel="generic")
    links = {n: Link(replace(once, n_data=int(n) * once.n_tti), [0, 0]) for n in "12"}
    for gain in compare(links, 2000, workers=1).gains["2"]:
        assert holds(gain, TWICE)
        assert gain.high - gain.low < 0.4


def test_the_interval_of_chase_combining_holds_3_db_for_most_seeds():
    pair, seeds = (CHASE, replace(CHASE, attempts=1)), range(100)
    found = [saving(*(thresholds(each, seed, range(200)) for each in pair)) for seed in seeds]
    assert sum(holds(each, TWICE) for each in found) >= 90


def test_the_bootstrap_covers_a_known_shift():
    rng, shared, hits = np.random.default_rng(1), 0.9, 0
    for _ in range(150):
        common, own = rng.normal(size=(2, 300))
        ours = shared * common + (1 - shared**2) ** 0.5 * own - 1
        hits += holds(saving(Thresholds(ours, 0.1), Thresholds(common, 0.1)), 1)
    assert 0.91 <= hits / 150 < 1


def bursty(fades, rng, shift, levels):
    """Blocks in runs of 32 share a fade. A block is lost below its threshold."""
    needs = np.repeat(fades, 32) + rng.normal(0, 0.5, 32 * len(fades)) - shift
    points = []
    for level in levels:
        zeros = np.zeros(len(needs), int)
        columns = zeros + 1, needs < level, zeros, zeros
        outcomes = np.rec.fromarrays(columns, names="attempts,delivered_at,wrong,corrupted")
        points.append(Esn0Point.empty(level, 1, independent=False).extended(outcomes))
    return Results(Link(FORMAT, [0]), 1, tuple(points))


def test_the_jackknife_covers_known_differences_of_dependent_blocks():
    rng, shift, runs, spread = np.random.default_rng(2), 0.5, 200, np.hypot(1, 0.5)
    delivered = NormalDist(0, spread).cdf(shift) - 0.5
    hits = np.zeros(2)
    for _ in range(runs):
        fades = rng.normal(size=64)
        ours, theirs = (bursty(fades, rng, each, [0, 0.5, 1, 1.5]) for each in (shift, 0))
        (gain,), more = crossing_gains(ours, theirs, 0.2), throughput_gains(ours, theirs)[0]
        hits += bool(gain and holds(gain, shift)), holds(more, delivered * FORMAT.tb_size)
    assert (hits / runs).tolist() == pytest.approx([0.95, 0.95], abs=0.04)


def test_each_link_has_what_it_has_alone_with_any_workers():
    found = compare({"chase": CHASE, "third": THIRD}, 100, esn0=[0, -3], seed=5, workers=2)
    for each in found.results.values():
        how = {"frames": 100, "seed": 5, "workers": 1}
        assert each.points == simulate(each.link, [0, -3], **how).points
        assert each.requirements == required_esn0(each.link, 0.1, **how).requirements
    needs = [[row.esn0.value for row in each.requirements[:2]] for each in found.results.values()]
    assert [each.value for each in found.gains["third"]] == np.subtract(*needs).tolist()


def test_a_link_that_never_decodes(tmp_path):
    never, sound = (Link(preset("tdd-166"), [xrv]) for xrv in (1, 0))
    links = {"never": never, "sound": sound, "again": never}
    for _ in range(2):  # The second reads the file.
        found = compare(links, 50, workers=1, results_file=tmp_path / "a.json")
        assert (found.gains["sound"][0].value, found.gains["again"]) == (inf, (None,))
    assert [(row["gain"], row["verdict"]) for row in found.gain_fields()] == [
        (None, "better"),
        (None, "not resolved"),
    ]
    assert "neither link" in found.note
    found.plot(tmp_path / "a.svg")


@pytest.fixture
def run(tmp_path):
    def run(links=LINKS, **changes):
        usual = {"frames": 60, "esn0": [-3, 0], "workers": 1, "results_file": tmp_path / "a.json"}
        return compare(links, **usual | changes)

    return run


@pytest.fixture
def searches(monkeypatch):
    links = []
    monkeypatch.setattr(gains, "thresholds", lambda *a: links.append(a[0]) or thresholds(*a))
    return links


@pytest.mark.parametrize("step", ["ir: -3 dB", "ir: 1 sent"])
def test_an_interrupted_run_goes_on(run, searches, step):
    def interrupt(name, *_):
        if name == step:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(progress=interrupt)
    resumed = run()
    assert (run(), len(searches)) == (resumed, 4)
    assert resumed == run(results_file=None)


def test_links_may_be_added_dropped_and_reordered(run, searches):
    first = run()
    other = {"third": THIRD, "chase": CHASE}
    assert run(other, frames=60) == run(other, results_file=None)
    searches.clear()
    assert (run(), searches) == (first, [])
    assert run(frames=90) == run(frames=90, results_file=None)


def test_another_run_s_file_is_refused_and_left_alone(run, tmp_path, monkeypatch):
    first, path = run(), tmp_path / "a.json"
    before = path.read_bytes()
    for changes, cause in [
        ({"seed": 2}, "differs in seed"),
        ({"links": {"a": THIRD, "b": THIRD}}, "differs in every link"),
        ({"frames": 59}, "already holds 60 frames"),
    ]:
        with pytest.raises(HarqError, match=cause):
            run(**changes)
    with pytest.raises(HarqError, match="of a comparison, not one link"):
        simulate(CHASE, [0], 60, workers=1, results_file=path)
    monkeypatch.setattr(origin, "SOURCE_DIGEST", "edited")
    assert run() == first
    for changes in {"links": LINKS | {"new": THIRD}}, {"fer": 0.2}, {"esn0": [1]}:
        with pytest.raises(HarqError, match="are not mixed"):
            run(**changes)
    assert path.read_bytes() == before


def test_one_link_s_file_is_not_taken_over(run, tmp_path):
    alone = simulate(CHASE, [0], 60, workers=1, results_file=tmp_path / "a.json")
    with pytest.raises(HarqError, match="of one link, not a comparison"):
        run()
    assert read_results(tmp_path / "a.json") == alone


@pytest.mark.parametrize(
    "damage", [{"link": 2}, {"gain": [1, 2, 3]}, {"gain": ["nan"] * 3}, {"attempts": 3}, {"x": 1}]
)
def test_a_damaged_gain(run, tmp_path, damage):
    run()
    fields = json.loads((path := tmp_path / "a.json").read_text())
    fields["gains"][0] |= damage
    path.write_text(json.dumps(fields))
    with pytest.raises(HarqError, match="is damaged"):
        run()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"links": [CHASE, IR]}, "must have names"),
        ({"links": {"a": CHASE}}, "from 2 to 20"),
        ({"fer": 10}, "between 0 and 1"),
        ({"esn0": None, "errors": 5}, "give esn0"),
        ({"esn0": None, "frames": 10}, "at least 50 frames"),
        ({"esn0": None, "target": "icarus"}, "needs --target golden"),
    ],
)
def test_misuse(run, changes, cause):
    with pytest.raises(HarqError, match=cause):
        run(**changes)

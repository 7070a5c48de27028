"""HARQ on the FDD link: the protocol and the statistics on scripted channels, then the real one."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from harq_golden import Format, HarqError, preset
from harq_golden.control import Acknowledgement, decode_hs_scch
from harq_sim import Cell, Link, Powers, read_results, replay, simulate
from harq_sim.link.air.fdd import FddLink, uplink
from harq_sim.link.air.model import Received
from harq_sim.link.chain import stretches
from harq_sim.link.thresholds import HIGHEST, Thresholds

SMALL = Format.hsdsch(137, "qpsk", 1)
ANY = [Powers(0, -6)]


def small(xrvs=(0, 2, 5, 6), processes=1, **cell):
    return Link(SMALL, xrvs, fading="pb3", processes=processes, cell=Cell(**cell))


def run(link, frames, powers=ANY, **options):
    return simulate(link, powers, frames, **{"workers": 1} | options)


@pytest.fixture
def script(monkeypatch):
    """A channel that wipes out what `fate(draws, tti, sent)` says: the data, and the word."""

    def install(fate, answer=lambda messages, *_: messages):
        def subframe(self, sent, word, powers, draws, tti):
            llrs = word.T.reshape(len(draws.frames), -1)
            calls.append((tti, draws.frames, llrs))
            garbage = draws.normal(f"garbage {tti}", sent.shape[1]) * 1e-3
            return [
                Received(np.where(lost, garbage[:, : x.shape[1]], x), np.full_like(x[0], 0.1))
                for x, lost in zip((sent, word), fate(draws, tti, sent), strict=True)
            ]

        calls = []
        monkeypatch.setattr(FddLink, "subframe", subframe)
        monkeypatch.setattr(uplink, "answer", answer)
        return calls

    return install


def words(calls, stretch=0):
    """The TTI, the Xrv and the indicator of each word in a stretch."""
    found = [
        (tti, decode_hs_scch(llrs[frames == stretch][0], 0xAAAA).fields)
        for tti, frames, llrs in calls
        if stretch in frames
    ]
    return [(tti, int(each.xrv), int(each.indicator)) for tti, each in found]


def test_a_nack_takes_the_next_xrv_and_a_missed_word_the_same(script):
    calls = script(lambda draws, tti, sent: (tti < 30, tti in (6, 30)))
    run(small(), 600)
    assert words(calls)[:8] == [
        *[(0, 0, 1), (6, 2, 1), (12, 2, 1), (18, 5, 1)],
        *[(24, 0, 0), (30, 2, 0), (36, 2, 0)],
        (42, 0, 1),
    ]


def test_the_word_describes_the_transmission(script):
    calls = script(lambda *_: (False, False))
    link = Link(preset("hset1-16qam"), [6], fading="pa3", processes=2, cell=Cell(inter_tti=3))
    results = run(link, 2)
    tti, _, llrs = calls[-1]
    assert (tti, tuple(decode_hs_scch(llrs[0], 0xAAAA).fields)[:6]) == (
        15,
        (1, 4, "16qam", 36, 1, 6),
    )
    assert results.kbit_s(results.points[0]).value == pytest.approx(4664 * 2 / 12)


def test_a_lost_ack_costs_a_transmission_and_no_block(script):
    def answer(messages, esn0, draws, tti):
        return np.where(tti % 12, messages, Acknowledgement.DTX)

    script(lambda *_: (False, False), answer)
    (point,) = run(small(), 500).points
    assert (point.delivered, point.ended) == ((500, 0, 0, 0), (0, 500, 0, 0))
    assert (point.control, point.control_rate("acks_lost").value) == ((0, 500, 0), 0.5)


def test_after_a_false_ack_for_silence_the_indicator_misleads_the_ue(script):
    script(
        lambda draws, tti, sent: (False, tti == 30),
        lambda messages, *_: np.full_like(messages, Acknowledgement.ACK),
    )
    (point,) = run(small(), 4 * 256).points
    # Of four blocks in a stretch, the second is missed, and the third taken for the first.
    assert (point.delivered[0], point.errors, point.corrupted) == (512, 512, 256)
    assert point.control == (256, 0, 256)


def test_throughput_is_a_mean_over_time_and_its_interval_holds_it(script):
    """Each stretch always needs 1, 2, 3 or 4 transmissions, or never delivers.

    The same number of blocks from each stretch would give 0.8 / 2.8 = 0.29 blocks in a TTI.
    """
    last, repeats = np.zeros((256, 480)), np.zeros(256)

    def fate(draws, tti, sent):
        at = draws.frames
        repeats[at] = np.where((last[at] == sent[0].T).all(axis=1), repeats[at] + 1, 1)
        last[at] = sent[0].T
        return repeats[at] < np.ceil(5 * draws.uniform("need", 1)[0, 0]), False

    script(fate)
    truth = (1 + 1 / 2 + 1 / 3 + 1 / 4) / 5
    link = replace(small([0] * 4), iterations=1)
    runs = [run(link, 500, seed=seed).points[0].blocks_per_tti for seed in range(60)]
    value, low, high = np.transpose(runs)
    assert value.mean() == pytest.approx(truth, abs=0.012)
    assert np.mean((low < truth) & (truth < high)) >= 0.88
    assert np.mean(high - low) / 2 == pytest.approx(1.96 * value.std(), rel=0.3)


@pytest.mark.parametrize("processes", [1, 2, 6])
def test_the_blocks_come_from_over_200_stretches(script, processes):
    script(lambda *_: (True, False))
    (point,) = run(replace(small(processes=processes), iterations=1), 1000).points
    assert (point.frames, sum(map(any, point.batches)) > 200) == (1000, True)


def test_faults_happen_by_themselves_and_fade_with_power():
    weak, strong = (
        run(small([0, 2], hs_scch_ec_ior=control, uplink_esn0=back), 300, [(0, -10)]).points[0]
        for control, back in ((-22, -8), (-5, 30))
    )
    assert min(weak.control[:2]) > 10
    assert strong.control == (0, 0, 0)
    assert weak.blocks_per_tti.high < strong.blocks_per_tti.low


def test_counts_depend_on_neither_workers_nor_interruptions(tmp_path):
    link, powers, path = small([0, 2], processes=2), [Powers(-3, -18)], tmp_path / "results.json"
    whole = run(link, 301, powers)
    assert 0 < whole.points[0].errors < 301
    run(link, 77, powers, results_file=path)
    assert run(link, 301, powers, results_file=path, workers=2) == whole == read_results(path)
    index = whole.points[0].failures[-1]
    assert [bool(each.decoded.crc_ok) for each in replay(link, powers[0], index)] == [False] * 2
    (first,) = run(link, 301, powers, errors=20).points
    assert (first.frames, first.failures) == (index + 1, whole.points[0].failures)


def test_each_session_has_stretches_of_its_own(script):
    calls = script(lambda *_: (False, False))
    link = small([0])
    (point,) = run(link, stretches.session_size(link) + 256).points
    assert (calls[0][1].tolist(), calls[-1][1].tolist()) == ([*range(256)], [*range(256, 512)])
    assert {row[0] for row in point.batches} == {9}


@pytest.mark.parametrize(
    "damage",
    [
        lambda point: point.update(powers=None),
        lambda point: point.update(powers=[0, 3]),
        lambda point: point.update(powers=[1, -6]),
        lambda point: point.update(control=[0, 0]),
        lambda point: point.update(control=[5, 0, 0]),
        lambda point: point.update(batches=[]),
        lambda point: point["batches"].pop(),
        lambda point: point["batches"][0].append(0),
    ],
)
def test_a_damaged_point_is_refused(script, tmp_path, damage):
    script(lambda *_: (False, False))
    run(small([0]), 9, results_file=(path := tmp_path / "results.json"))
    fields = json.loads(path.read_text())
    damage(fields["points"][0])
    path.write_text(json.dumps(fields))
    with pytest.raises(HarqError, match="the results file is damaged"):
        read_results(path)


def test_a_search_names_no_level_beyond_the_cell_s_power():
    def needed(hopeless):
        return Thresholds(np.r_[np.full(200 - hopeless, 19.0), [HIGHEST] * hopeless], 0.1).esn0

    assert [needed(n).value for n in (19, 20)] == [19, np.inf]


def test_results_of_version_2_open():
    results = read_results(Path(__file__).with_name("results-2.json"))
    assert [(each.esn0, each.errors, len(each.batches)) for each in results.points] == [
        (-3, 61, 7),
        (0, 0, 7),
    ]
    assert results.points[0].residual[1:] == pytest.approx((0.5, 0.71), abs=0.005)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: run(small(), 1, [3]), "takes Ior/Ioc and Ec/Ior"),
        (lambda: run(Link(SMALL, [0]), 1), "give an Es/N0"),
        (lambda: run(small(ior_ioc=0), 1, [11]), "more than the cell has"),
        (lambda: Link(SMALL, [0], cell=Cell()), "belong to the FDD link"),
        (lambda: Link(SMALL, [0], fading="pa3", cell="rake"), "must be a Cell"),
        (lambda: Cell(hs_scchs=4, hs_scch_ec_ior=-6), "no power"),
    ],
)
def test_misuse(call, cause):
    with pytest.raises(HarqError, match=cause):
        call()

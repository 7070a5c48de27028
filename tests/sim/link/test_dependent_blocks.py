"""The intervals under signalling faults, against a link whose truth is known exactly.

Blocks are sent once, without noise, under a one-bit new-data indicator. A block is delivered if
its control message arrives, unless an odd number of blocks was missed just before on its process:
then its indicator is the one that the receiver holds, and it is taken for a duplicate.
"""

from dataclasses import replace

import numpy as np
import pytest

from harq_golden import Format, SignallingFaults
from harq_sim import Link, simulate
from harq_sim.link.results.batches import SESSION
from harq_sim.link.results.point import Esn0Point

RECORD = [(name, np.uint8) for name in ("attempts", "delivered_at", "wrong", "corrupted")]


def true_loss(frames, lost, processes):
    def delivered(earlier):
        since_the_last_heard = sum((1 - lost) * lost**missed for missed in range(0, earlier, 2))
        return (1 - lost) * (lost**earlier + since_the_last_heard)

    return 1 - np.mean([delivered(n % SESSION // processes) for n in range(frames)])


def drawn(rng, frames, lost, processes):
    turn = np.arange(-(-SESSION // processes))[:, None]
    sessions = []
    for _ in range(0, frames, SESSION):
        heard = rng.random((len(turn), processes)) >= lost
        latest = np.maximum.accumulate(np.where(heard, turn, -1))
        before = np.vstack([np.full(processes, -1), latest[:-1]])
        sessions.append((heard & ((before < 0) | ((turn - before) % 2 == 1))).ravel()[:SESSION])
    records = np.zeros(frames, RECORD)
    records["attempts"], records["delivered_at"] = 1, np.concatenate(sessions)[:frames]
    return records


@pytest.mark.parametrize(
    ("frames", "lost", "processes"),
    [(100, 0.1, 6), (300, 0.1, 6), (1000, 0.01, 6), (1000, 0.1, 8), (3000, 0.2, 1)],
)
def test_the_intervals_cover_the_truth_19_times_in_20(frames, lost, processes):
    rng, truth = np.random.default_rng(1), true_loss(frames, lost, processes)
    runs = (drawn(rng, frames, lost, processes) for _ in range(600))
    points = [Esn0Point.empty(0, 1, independent=False).extended(each) for each in runs]

    def coverage(estimates, truth):
        return np.mean([each.low <= truth <= each.high for each in estimates])

    assert 0.93 < coverage((each.residual for each in points), truth) < 0.99
    assert 0.92 < coverage((each.blocks_per_tti for each in points), 1 - truth) < 0.99
    assert coverage((replace(each, batches=None).residual for each in points), truth) < 0.92


def test_the_entities_are_that_link():
    fmt, faults = Format(16, "qpsk", 60, channel="generic"), SignallingFaults(control_lost=0.1)
    (found,) = simulate(Link(fmt, [0], faults=faults), [30], 2000, workers=1).points
    ours, binomial = found.residual, replace(found, batches=None).residual
    assert 0.1 < ours.low < true_loss(2000, 0.1, 6) < ours.high
    assert 1.1 < (ours.high - ours.low) / (binomial.high - binomial.low) < 2


def test_the_batches_do_not_depend_on_how_the_blocks_came():
    records = drawn(np.random.default_rng(1), 5000, 0.3, 6)
    empty = point = Esn0Point.empty(0, 1, independent=False)
    for part in np.split(records, [1, 17, 128, 129, 700, 4096]):
        point = point.extended(part)
    assert point == empty.extended(records)
    assert [each[1] for each in point.batches] == [*9 * [512], 392]

"""A real Dask cluster on this machine."""

import logging
import os
import signal

import pytest
from distributed import LocalCluster

from harq_golden import HarqError, preset
from harq_sim import Link, simulate, workers
from harq_sim.link.chain.outcomes import chunk_size

LINK = Link(preset("tdd-166"), [0, 1], fading="rayleigh")


def local_cluster(size):
    return LocalCluster(
        n_workers=size, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )


def test_a_worker_killed_in_mid_run_changes_no_count():
    frames = 14 * chunk_size(LINK)
    with local_cluster(2) as cluster:
        victims = [cluster.workers[0].pid]

        def kill(name, done, total):
            if victims:
                assert done < total
                os.kill(victims.pop(), signal.SIGKILL)

        found = simulate(LINK, [4], frames, scheduler=cluster.scheduler_address, progress=kill)
    assert not victims
    assert found == simulate(LINK, [4], frames, workers=1)


def test_a_cluster_that_cannot_work_is_named(monkeypatch):
    monkeypatch.setattr(workers, "_WAIT_SECONDS", 1)
    with local_cluster(0) as cluster:
        address = cluster.scheduler_address
        with pytest.raises(HarqError, match="has no workers"):
            simulate(LINK, [4], 10, scheduler=address)


def test_a_scheduler_that_goes_away_is_named_without_a_traceback(monkeypatch, caplog):
    monkeypatch.setattr(workers, "_WAIT_SECONDS", 3)
    monkeypatch.setattr(logging.getLogger("distributed"), "propagate", True)
    with local_cluster(1) as cluster, pytest.raises(HarqError, match="lost in mid-run"):
        address = cluster.scheduler_address
        simulate(LINK, [4], 10**9, scheduler=address, progress=lambda *_: cluster.close())
    assert not [each for each in caplog.records if each.name.endswith("client") and each.exc_info]

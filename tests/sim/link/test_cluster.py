"""A real Dask cluster on this machine."""

import logging
import os
import shutil
import signal
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from distributed import LocalCluster

import harq_golden
from harq_golden import Format, HarqError, preset
from harq_sim import Link, Powers, read_results, simulate
from harq_sim.link.chain.position_maps import Route
from harq_sim.link.chain.receiving import accumulate
from harq_sim.link.counting import chunk_size

LINK = Link(preset("tdd-166"), [0, 1], fading="rayleigh")


def local_cluster(size, threads=1, **options):
    here = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    return LocalCluster(n_workers=size, threads_per_worker=threads, **here, **options)


@pytest.fixture
def edited(tmp_path):
    """A worker's preload that puts first a model of the same version, with another CRC."""
    copy = shutil.copytree(Path(harq_golden.__file__).parent, tmp_path / "harq_golden")
    with (copy / "coding" / "crc.py").open("a") as file:
        file.write("CRC_POWERS = CRC_POWERS[:-1]\n")
    return f"import sys; sys.path.insert(0, {str(tmp_path)!r})"


def test_a_worker_with_other_source_is_named_before_any_count(harq, edited, tmp_path):
    with local_cluster(1, preload=[edited]) as cluster:
        run = "simulate --preset tdd-68 --xrv 0 --esn0 0 --results", tmp_path / "a.json"
        done = harq(*run, "--scheduler", cluster.scheduler_address)
        assert f"{cluster.workers[0].worker_address} (0) has another version" in done.err
    assert (done.code, done.out, (tmp_path / "a.json").exists()) == (2, "", False)


def test_a_worker_that_joins_later_is_checked_too(edited, tmp_path):
    with local_cluster(1) as cluster, pytest.raises(HarqError, match=r"\(1\) has another version"):

        def join(name, done, total):
            cluster.new_spec["options"] = cluster.new_spec["options"] | {"preload": [edited]}
            cluster.scale(2)

        run = {"scheduler": cluster.scheduler_address, "results_file": tmp_path / "a.json"}
        simulate(LINK, [4], 10**9, progress=join, **run)
    assert read_results(tmp_path / "a.json").points[0].frames >= chunk_size(LINK)


@pytest.mark.parametrize(
    ("preload", "cause"),
    [
        ("import sys; sys.modules['harq_sim'] = None", "cannot import hspa-harq"),
        (
            "import harq_sim.link; vars(harq_sim.link).pop('SOURCE_DIGEST', None)",
            "another version .* source unknown",
        ),
    ],
    ids=["none", "older"],
)
def test_a_worker_without_this_package_is_named(preload, cause):
    with local_cluster(1, preload=[preload]) as cluster:
        with pytest.raises(HarqError, match=f"{cluster.workers[0].worker_address} .*{cause}"):
            simulate(LINK, [4], 10, scheduler=cluster.scheduler_address)


def test_losing_every_worker_keeps_the_results(monkeypatch, tmp_path):
    monkeypatch.setattr("harq_sim.link.cluster._WAIT_SECONDS", 3)
    path, counted = tmp_path / "a.json", []
    with local_cluster(1, threads=2) as cluster, pytest.raises(HarqError, match="no workers for"):

        def stop(name, done, total):
            counted.append(done)
            cluster.scale(0)

        simulate(
            LINK, [4], 10**9, scheduler=cluster.scheduler_address, results_file=path, progress=stop
        )
    assert read_results(path) == simulate(LINK, [4], counted[-1], workers=1)


def test_the_kernels_let_a_workers_threads_run_side_by_side():
    """A kernel adds 1 for each bit, and this thread sees the sums while they still grow."""
    bits, frames = 2**21, 512
    sums, ones = np.zeros((1, frames), np.float32), np.ones((1, frames), np.float32)
    rows = np.zeros(bits, np.intp)
    route, seen = Route(rows, np.zeros(bits, np.uint8), rows), set()
    with ThreadPoolExecutor(1) as pool:
        kernel = pool.submit(accumulate, sums, ones, route, np.float32(np.inf))
        while not kernel.done():
            seen.add(float(sums[0, 0]))
    assert sums[0, 0] == bits
    assert seen - {0, bits}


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
    monkeypatch.setattr("harq_sim.link.cluster._WAIT_SECONDS", 1)
    with local_cluster(0) as cluster:
        address = cluster.scheduler_address
        with pytest.raises(HarqError, match="has had no workers"):
            simulate(LINK, [4], 10, scheduler=address)


def test_a_scheduler_that_goes_away_is_named_without_a_traceback(monkeypatch, caplog):
    monkeypatch.setattr("harq_sim.link.cluster._WAIT_SECONDS", 3)
    monkeypatch.setattr(logging.getLogger("distributed"), "propagate", True)
    with local_cluster(1) as cluster, pytest.raises(HarqError, match="lost in mid-run"):
        address = cluster.scheduler_address
        simulate(LINK, [4], 10**9, scheduler=address, progress=lambda *_: cluster.close())
    assert not [each for each in caplog.records if each.name.endswith("client") and each.exc_info]


def test_the_fdd_link_counts_alike_on_a_workers_threads():
    link = Link(Format.hsdsch(137, "qpsk", 1), [0], fading="va30", processes=2)
    run = partial(simulate, link, [Powers(0, -16)], 100)
    with local_cluster(1, threads=2) as cluster:
        assert run(scheduler=cluster.scheduler_address) == run(workers=1)

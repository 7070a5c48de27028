"""Odd arguments, files that must survive, and a run that is killed."""

import os
import re
import select
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

from harq_golden import HarqError, preset
from harq_sim import Link, optimize, simulate
from harq_sim.files.writing import write_atomically

FMT = preset("tdd-166")
RUN = "simulate --preset tdd-166 --workers 1 --esn0 1 --frames 2"
KILLED = """
import os
from harq_sim.runtime.workers import local_pool
with local_pool(1) as pool:
    print(pool.submit(os.getpid).result(), flush=True)
    os.kill(os.getpid(), 9)
"""
BUSY = """
import time
from harq_sim.runtime.workers import local_pool
with local_pool(2) as pool:
    pool.submit(time.sleep, 1000)
    pool.submit(int).result()
"""


def test_workers_end_with_a_killed_parent():
    with subprocess.Popen([sys.executable, "-c", KILLED], stdout=subprocess.PIPE) as parent:
        worker = int(parent.stdout.readline())
        # The pipe closes when the last process that inherited it ends.
        closed, _, _ = select.select([parent.stdout], [], [], 20)
        if not closed:
            os.kill(worker, 9)
        assert closed


def test_busy_workers_are_stopped_with_no_program_on_the_path(tmp_path):
    """loky finds a worker's children with psutil, or else with pgrep, and hangs with neither."""
    project = tomllib.loads((Path(__file__).parents[3] / "pyproject.toml").read_text())["project"]
    assert "psutil" in [re.split(r"\W", each)[0] for each in project["dependencies"]]
    bare = os.environ | {"PATH": str(tmp_path)}
    subprocess.run([sys.executable, "-c", BUSY], env=bare, timeout=100, check=True)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
@pytest.mark.parametrize(
    ("kib", "options", "code"),
    [
        (4_000_000, "--preset tdd-166 --workers 2", 0),
        (400_000, "--preset tdd-166", 2),
        (800_000, "--preset cat14-peak --decoder log-map --workers 1", 2),
    ],
)
def test_under_a_memory_limit_it_runs_or_says_so(kib, options, code):
    harq = Path(sys.executable).with_name("harq")
    script = f'ulimit -v {kib}; exec "$0" simulate --xrv 0 --esn0 1 --frames 32 {options}'
    done = subprocess.run(["sh", "-c", script, harq], capture_output=True, text=True, timeout=200)
    assert done.returncode == code, done.stderr
    assert not code or re.fullmatch(r"harq: memory ran out.*\n", done.stderr)


def test_the_command_reserves_no_memory_for_blas_threads():
    """On many cores, they alone would exceed a limit of some gigabytes."""
    script = "import harq_sim.cli, scipy.linalg, psutil; print(psutil.Process().num_threads())"
    plain = {name: value for name, value in os.environ.items() if "NUM_THREADS" not in name}
    assert subprocess.check_output([sys.executable, "-c", script], env=plain, text=True) == "1\n"


def test_a_log_behind_standard_output_keeps_its_lines(capfd):
    os.write(1, b"earlier\n")
    write_atomically("/dev/stdout", "later\n")
    assert capfd.readouterr().out == "earlier\nlater\n"


def test_a_private_file_stays_private(tmp_path):
    (path := tmp_path / "a.csv").touch(0o600)
    write_atomically(path, "new")
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o600)


def test_numpy_xrvs_make_a_scheme_file_which_no_output_overwrites(harq, tmp_path):
    xrvs = np.array([0, 3])
    assert Link(FMT, xrvs) == Link(FMT, [0, 3])
    text = optimize(Link(FMT, xrvs), first=xrvs, frames=50, workers=1).scheme_file()
    assert tomllib.loads(text)["qpsk"][0]["attempts"] == [0, 3]
    (path := tmp_path / "a.toml").write_text(text)
    done = harq(RUN, "--scheme", path, "--csv", path)
    assert (done.code, path.read_text()) == (2, text)
    assert "not overwritten" in done.err


def test_a_replay_says_that_it_writes_no_file(harq, tmp_path):
    done = harq(RUN, "--xrv 0 --replay 0 --csv", tmp_path / "a.csv")
    assert (done.code, list(tmp_path.glob("*.csv"))) == (0, [])
    assert "--csv" in done.err


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Link("tdd-166", [0]), "a Format"),
        (lambda: Link(FMT, 0), "a list or a scheme"),
        (lambda: Link(FMT, [0], fixed_point=True), "a FixedPoint"),
        (lambda: Link(FMT, [0], faults=0.1), "a SignallingFaults"),
        (lambda: simulate(Link(FMT, [0]), 3, 10), "a list of numbers"),
        (lambda: optimize(Link(FMT, [0, 0]), first=[0, 8]), "from 0 to 7"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_named(call, cause):
    with pytest.raises(HarqError, match=cause):
        call()

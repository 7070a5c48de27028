import os
import subprocess
import sys
from pathlib import Path

import pytest

from harq_golden import HarqError
from harq_sim.backends.simulators.tools import VERILOG_SIMULATORS, Simulator, find_simulator

IN_CI = os.environ.get("CI") == "true"


def pytest_runtest_setup(item):
    if item.get_closest_marker("exhaustive") and not IN_CI:
        pytest.skip("it repeats a quicker test, so it runs only with CI=true")


@pytest.fixture(scope="session")
def needs():
    """What is absent skips the test, or fails it in CI."""

    def check(present, reason):
        if not present and IN_CI:
            pytest.fail(reason, pytrace=False)
        if not present:
            pytest.skip(reason)

    return check


@pytest.fixture(scope="session", params=VERILOG_SIMULATORS, ids=str)
def simulator(request, needs):
    """Each simulator of Verilog in turn."""
    return found(request.param, needs).simulator


@pytest.fixture(scope="session")
def verilator(needs):
    return found(Simulator.VERILATOR, needs)


@pytest.fixture(scope="session")
def ghdl(needs):
    return found(Simulator.GHDL, needs)


@pytest.fixture
def shell(tmp_path, monkeypatch):
    """Runs a script in the test's own folder, which is also the current one."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)

    def run(script, *, check=True, env=None):
        done = subprocess.run(["sh", "-ec", script], env=env, capture_output=True, text=True)
        assert not (check and done.returncode), done.stderr
        return done

    return run


def found(simulator, needs):
    try:
        return find_simulator(simulator)
    except HarqError as error:
        reason = str(error)
    needs(False, reason)

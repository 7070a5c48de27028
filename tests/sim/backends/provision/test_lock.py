"""The lock file agrees with pyproject.toml on every platform."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from harq_sim.backends.provision.environment import LOCK

ROOT = Path(__file__).parents[4]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def declared(*extras):
    lists = PROJECT["dependencies"], *(PROJECT["optional-dependencies"][each] for each in extras)
    return [Requirement(line) for each in lists for line in each if PROJECT["name"] not in line]


def pins(system, machine):
    lines = (ROOT / LOCK).read_text().splitlines()
    platform = {"sys_platform": system, "platform_machine": machine}
    found = [
        (canonicalize_name(pin.name), Version(str(pin.specifier).removeprefix("==")))
        for pin in (Requirement(line) for line in lines if not line.startswith("#"))
        if not pin.marker or pin.marker.evaluate(platform)
    ]
    assert len(dict(found)) == len(found), "a package has two pins"
    return dict(found)


@pytest.mark.parametrize(
    "platform",
    [("linux", "x86_64"), ("linux", "aarch64"), ("darwin", "x86_64"), ("darwin", "arm64")],
    ids="-".join,
)
def test_every_requirement_has_one_pin_that_meets_it(platform):
    pinned = pins(*platform)
    for each in declared(*PROJECT["optional-dependencies"]):
        assert each.specifier.contains(pinned[canonicalize_name(each.name)], prereleases=True), each


def test_intel_macos_gets_the_last_numba_that_was_built_for_it():
    pinned = pins("darwin", "x86_64")
    series = [pinned[name].release[:2] for name in ("numba", "llvmlite", "numpy")]
    assert series == [(0, 62), (0, 45), (2, 3)]


def test_whatever_a_user_installs_has_a_floor():
    for each in declared("fpga", "signoff", "cluster"):
        assert ">=" in str(each.specifier), each
    (filelock,) = (each for each in declared() if each.name == "filelock")
    assert "3.13.4" not in filelock.specifier  # `FileLock(blocking=...)` came in 3.14.

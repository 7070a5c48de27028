import shutil
import subprocess
from pathlib import Path

import pytest

from harq_sim.backends.provision.environment import LOCK, SOURCES, SetupError, set_up

ROOT = Path(__file__).parents[4]
MAKE = shutil.which("make")
CREATE = "python -m venv .venv"
INSTALL = f"python -m pip install --quiet --no-compile -c {LOCK} -e .[dev]"
COMPILE = f"python -W ignore -m compileall -qq -j0 -x /tests/ .venv/lib {' '.join(SOURCES)}"


@pytest.fixture
def checkout(machine, monkeypatch):
    folder = machine.root / "my project"
    folder.mkdir()
    monkeypatch.chdir(folder)
    for name in "pyproject.toml", LOCK:
        Path(name).write_text("first")
    return folder


def add_python(machine, name="python3"):
    """A Python that is new enough, and whose pip fails while the file `offline` exists."""
    skeleton = machine.root / "skeleton"
    script = f"""
        [ "$1" = -c ] && exit 0
        echo "python $*" >> "{machine.log}"
        [ "$2" = venv ] && exec {machine.copy} "{skeleton}/." "$3"
        [ ! -e offline ]
    """
    machine.program("python", script, skeleton / "bin")
    machine.program(name, script)


def test_a_second_run_does_nothing(machine, checkout):
    add_python(machine)
    set_up("python3")
    set_up("python3")
    assert machine.calls() == [CREATE, INSTALL, COMPILE]


@pytest.mark.parametrize("name", ["pyproject.toml", LOCK])
def test_changed_requirements_are_installed_in_place(machine, checkout, name):
    add_python(machine)
    set_up("python3")
    Path(name).write_text("second")
    set_up("python3")
    assert machine.calls() == [CREATE, INSTALL, COMPILE, INSTALL, COMPILE]


def test_an_interrupted_first_run_starts_again(machine, checkout):
    add_python(machine)
    Path("offline").touch()
    with pytest.raises(SetupError, match="pip failed"):
        set_up("python3")
    Path("offline").unlink()
    Path(".venv/lib/half-written").mkdir(parents=True)
    set_up("python3")
    set_up("python3")
    assert machine.calls() == [CREATE, INSTALL, CREATE, INSTALL, COMPILE]
    assert not Path(".venv/lib/half-written").exists()


def test_an_environment_made_by_hand_is_kept(machine, checkout):
    add_python(machine)
    shutil.copytree(machine.root / "skeleton", ".venv")
    set_up("python3")
    assert machine.calls() == [INSTALL, COMPILE]


def test_a_copied_checkout_gets_its_own_environment(machine, checkout, monkeypatch):
    add_python(machine)
    set_up("python3")
    monkeypatch.chdir(shutil.copytree(checkout, machine.root / "copy"))
    set_up("python3")
    assert machine.calls() == [CREATE, INSTALL, COMPILE] * 2


def test_an_old_python_is_refused_unless_a_newer_is_on_path(machine, checkout):
    machine.program("python3", "exit 1")
    with pytest.raises(SetupError, match=r"Python 3\.11 or newer is needed"):
        set_up("python3")
    assert not Path(".venv").exists()
    add_python(machine, "python3.12")
    set_up("python3")
    assert machine.calls() == [CREATE, INSTALL, COMPILE]


def test_a_python_without_venv_is_told_its_package(machine, checkout):
    machine.program("python3", '[ "$1" = -c ]')
    with pytest.raises(SetupError, match="python3-venv"):
        set_up("python3")


@pytest.mark.skipif(MAKE is None, reason="make is not installed")
def test_make_says_when_there_is_no_python(machine, checkout):
    made = subprocess.run([MAKE, "-f", ROOT / "Makefile"], capture_output=True, text=True)
    assert made.returncode == 2
    assert "python3 was not found; install Python 3.11" in made.stderr

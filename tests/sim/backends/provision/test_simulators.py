import os
import sys

import pytest

from harq_sim.backends.provision import simulators
from harq_sim.backends.provision.simulators import main
from harq_sim.backends.simulators.tools import find_simulator


def add_conda(machine, name="micromamba", status=0):
    """A conda whose `create -y -q -p PREFIX` unpacks both simulators there."""
    packages = machine.root / "packages"
    machine.icarus("13.0", packages / "bin")
    machine.verilator("5.052", packages / "bin")
    return machine.logged(name, f'{machine.copy} "{packages}" "$5"\nexit {status}')


def add_manager(machine, name):
    packages = machine.root / "system"
    machine.icarus("11.0", packages)
    machine.logged(
        name, f'[ "$1" = update ] && exit 1\n{machine.copy} "{packages}/." "{machine.bin}"'
    )


@pytest.fixture(autouse=True)
def user(monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    monkeypatch.setattr(os, "isatty", lambda _: False)


@pytest.fixture
def root(monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: 0)


def test_a_simulator_on_path_is_enough(machine):
    machine.icarus()
    add_conda(machine)
    assert main([]) == 0
    assert machine.calls() == []


@pytest.mark.parametrize("name", ["micromamba", "mamba", "conda"])
def test_conda_forge_alone_is_used_and_only_once(machine, root, name):
    machine.verilator("5.006")
    add_conda(machine, name)
    add_manager(machine, "apt-get")
    assert main([]) == main([]) == 0
    (call,) = machine.calls()
    assert call.startswith(f"{name} create")
    assert call.endswith("--override-channels -c conda-forge iverilog>=11.0 verilator>=5.036")
    assert find_simulator().version == "5.052"


def test_conda_is_found_where_only_its_shell_function_knows_it(machine, monkeypatch):
    hidden = add_conda(machine, "conda").rename(machine.root / "conda")
    monkeypatch.setenv("CONDA_EXE", str(hidden))
    assert main([]) == 0


def test_a_named_simulator_is_installed_beside_another(machine):
    machine.icarus()
    assert main(["icarus", "verilator"]) == 2
    add_conda(machine)
    assert main(["icarus", "verilator"]) == 0
    assert find_simulator().simulator == "verilator"


def test_an_unfinished_installation_is_not_used_and_is_replaced(machine):
    add_conda(machine, status=130)
    assert main([]) == 2
    leftover = machine.prefix / "conda-forge" / "leftover"
    leftover.touch()
    add_conda(machine)
    assert main([]) == 0
    assert not leftover.exists()


def test_tools_stay_out_of_a_path_with_spaces(machine, monkeypatch):
    prefix = machine.root / "my project" / ".venv"
    prefix.mkdir(parents=True)
    monkeypatch.setattr(sys, "prefix", str(prefix))
    monkeypatch.setattr(simulators, "user_cache_path", lambda name: machine.root / "cache" / name)
    add_conda(machine)
    assert main([]) == 0
    assert find_simulator().path.is_relative_to(machine.root / "cache")


@pytest.mark.parametrize("manager", ["apt-get", "dnf", "zypper", "pacman", "brew"])
def test_the_system_gives_icarus_when_conda_fails(machine, root, manager):
    add_conda(machine, status=1)
    add_manager(machine, manager)
    assert main([]) == 0
    assert machine.calls()[-1].startswith(manager)
    assert find_simulator().version == "11.0"


def test_sudo_never_waits_for_a_password_without_a_terminal(machine):
    add_manager(machine, "dnf")
    machine.logged("sudo", 'shift; "$@"')
    assert main([]) == 0
    assert machine.calls() == ["sudo -n dnf install -y iverilog", "dnf install -y iverilog"]


@pytest.mark.parametrize("sudo_refuses", [False, True])
def test_without_rights_the_command_is_printed(machine, capfd, sudo_refuses):
    add_manager(machine, "dnf")
    if sudo_refuses:
        machine.program("sudo", "exit 1")
    assert main([]) == 2
    assert "run `sudo dnf install -y iverilog`" in capfd.readouterr().err
    assert machine.calls() == []


def test_with_no_installer_at_all_the_command_is_printed(machine, capfd):
    assert main([]) == 2
    (line,) = capfd.readouterr().err.splitlines()
    assert "`conda install -c conda-forge verilator iverilog`" in line

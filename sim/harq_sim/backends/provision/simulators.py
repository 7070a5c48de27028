"""Get a simulator: the one already there, or conda-forge's, or the system's Icarus."""

import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from platformdirs import user_cache_path

from harq_golden import HarqError

from ..simulators.tools import (
    MINIMUM_VERSIONS,
    PROGRAMS,
    VERILOG_SIMULATORS,
    Simulator,
    Tool,
    find_simulator,
    private_prefix,
)

_INSTALL_ICARUS = {
    "apt-get": ["apt-get update", "apt-get install -y iverilog"],
    "dnf": ["dnf install -y iverilog"],
    "zypper": ["zypper --non-interactive install iverilog"],
    "pacman": ["pacman -S --needed --noconfirm iverilog"],
    "brew": ["brew install icarus-verilog"],
}
_PACKAGES = [f"{PROGRAMS[each]}>={MINIMUM_VERSIONS[each]}" for each in VERILOG_SIMULATORS]


def provide(simulator: Simulator | str | None = None) -> Tool:
    """Like `find_simulator`, but first installs what is missing."""
    simulator = None if simulator is None else Simulator(simulator)
    if simulator not in (None, *VERILOG_SIMULATORS):
        return find_simulator(simulator)
    if not _is_usable(simulator):
        _install_from_conda_forge()
    # Distributions' Verilator is often too old for cocotb, so only Icarus comes from there.
    if simulator is not Simulator.VERILATOR and not _is_usable(simulator):
        _install_from_system()
    return find_simulator(simulator)


def _is_usable(simulator: Simulator | None) -> bool:
    try:
        find_simulator(simulator)
    except HarqError:
        return False
    return True


def _install_from_conda_forge() -> None:
    # A shell's `conda` is often a function, which leaves the program's path in a variable.
    names = ["micromamba", "mamba", "conda", os.getenv("MAMBA_EXE", ""), os.getenv("CONDA_EXE", "")]
    conda = next(filter(None, map(shutil.which, names)), None)
    store, link = _store(), private_prefix()
    if conda is None or store is None:
        return
    link.unlink(missing_ok=True)
    shutil.rmtree(store, ignore_errors=True)
    store.parent.mkdir(parents=True, exist_ok=True)
    channel = ["--override-channels", "-c", "conda-forge"]
    if _run([conda, "create", "-y", "-q", "-p", str(store), *channel, *_PACKAGES]):
        # Linked last, so that an interrupted installation is never found.
        link.symlink_to(store, target_is_directory=True)


def _store() -> Path | None:
    """A folder for conda-forge's builds. They pass their own path to a shell without quotes."""
    home = private_prefix().parent.resolve()
    tag = hashlib.sha256(os.fsencode(home)).hexdigest()[:12]
    folders = home / "conda-forge", user_cache_path("hspa-harq") / f"conda-forge-{tag}"
    return next((path for path in folders if re.fullmatch(r"[\w/.+@-]+", str(path))), None)


def _install_from_system() -> None:
    manager = next(filter(shutil.which, _INSTALL_ICARUS), None)
    if manager is None:
        return
    sudo = [] if manager == "brew" or os.geteuid() == 0 else ["sudo"]
    commands = [[*sudo, *command.split()] for command in _INSTALL_ICARUS[manager]]
    if not sudo or shutil.which("sudo"):
        # With no terminal to ask for a password on, sudo must fail and not wait.
        quiet = ["-n"] if sudo and not os.isatty(0) else []
        # One stale source fails `apt-get update`, so only the last command decides.
        if [_run([command[0], *quiet, *command[1:]]) for command in commands][-1]:
            return
    by_hand = " && ".join(map(shlex.join, commands))
    raise HarqError(f"could not install a simulator; run `{by_hand}`, then make again")


def _run(command: list[str]) -> bool:
    print(shlex.join(command), file=sys.stderr, flush=True)
    return subprocess.call(command, stdout=sys.stderr) == 0


def main(names: Sequence[str]) -> int:
    """Provide each simulator named, or any one if none is."""
    try:
        for tool in map(provide, names) if names else [provide()]:
            print(f"Using {tool.simulator} {tool.version} at {tool.path}", file=sys.stderr)
    except (HarqError, OSError) as error:
        print(f"harq: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

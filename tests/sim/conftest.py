import shutil
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from harq_sim.cli import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def harq(capsys):
    """Runs the command line in this process. Strings are split at spaces, and paths are not."""

    def run(*parts):
        words = [part.split() if isinstance(part, str) else [str(part)] for part in parts]
        code = main([word for part in words for word in part])
        return Outcome(code, *capsys.readouterr())

    return run


@pytest.fixture
def write(tmp_path):
    def write(content, name="data.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


class FakeMachine:
    """A PATH and a Python environment that hold only the programs that a test puts there."""

    def __init__(self, root):
        self.root = root
        self.bin = root / "bin"
        self.prefix = root / "venv"
        self.log = root / "calls"
        self.copy = f"{shutil.which('cp')} -R"
        for folder in self.bin, self.prefix:
            folder.mkdir()
        self.log.touch()

    def program(self, name, script="", folder=None):
        path = Path(folder or self.bin) / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
        return path

    def logged(self, name, script=""):
        return self.program(name, f'echo "{name} $*" >> "{self.log}"\n{script}')

    def calls(self):
        return self.log.read_text().splitlines()

    def icarus(self, version="12.0", folder=None):
        self.program("vvp", folder=folder)
        return self.program("iverilog", f"echo 'Icarus Verilog version {version} ()'", folder)

    def verilator(self, version="5.040", folder=None):
        share = self.root / "share"
        (share / "include").mkdir(parents=True, exist_ok=True)
        (share / "include" / "verilated.mk").write_text("AR = ar\nCXX = odd-c++\n")
        for helper in "perl", "make", "odd-c++":
            self.program(helper, folder=folder)
        script = f'[ "$1" = --getenv ] && echo "{share}" || echo "Verilator {version} rev"'
        return self.program("verilator", script, folder)


@pytest.fixture
def machine(tmp_path, monkeypatch):
    machine = FakeMachine(tmp_path.resolve())
    monkeypatch.setenv("PATH", str(machine.bin))
    monkeypatch.setattr(sys, "prefix", str(machine.prefix))
    for name in "CONDA_EXE", "MAMBA_EXE":
        monkeypatch.delenv(name, raising=False)
    return machine

"""The package works away from its checkout."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from harq_sim.backends.simulators.tools import find_simulator
from manual import Manual

ROOT = Path(__file__).parents[1]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT)
    built = next(folder.glob("*.whl"))
    packed = {Path(name).name for name in zipfile.ZipFile(built).namelist()}
    assert {"player.v", "player.vhd", "player.cpp", "model.mk"} <= packed
    assert {"harq_pkg.sv", "harq_dpi.c"} <= packed
    return built


def git_url(folder):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, pytest.param(git_url, marks=pytest.mark.exhaustive)])
def test_an_installed_copy_runs_both_kinds_of_bench_and_a_board_file(source, tmp_path):
    programs = tmp_path / "an environment" / "bin"
    run(sys.executable, "-m", "venv", programs.parent)
    pins = ["--constraint", ROOT / "requirements.lock"]
    run(programs / "python", "-m", "pip", "install", "--no-compile", *pins, source(tmp_path))

    path = os.pathsep.join([str(programs), find_simulator().environment()["PATH"]])
    environment = {"PATH": path, "HOME": str(tmp_path)}
    cases = ["--case", "mapper.rate", "--case", "small_transmitter.faults", "--workers", "1"]
    printed = run(programs / "harq", "regress", *cases, cwd=tmp_path, env=environment)
    assert "2 cases passed, 0 failed" in printed

    (board,) = Manual(ROOT / "docs" / "boards.md").blocks("boards.md", "python")
    (tmp_path / "my_board.py").write_text(board)
    listing = "hil", "--board", "./my_board.py", "--list"
    assert "receiver.faults" in run(programs / "harq", *listing, cwd=tmp_path, env=environment)

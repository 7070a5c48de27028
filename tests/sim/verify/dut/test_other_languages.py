"""The manual's designs in VHDL, C and Python pass when right, and a planted bug is explained."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import harq_sim
from manual import Manual

ROOT = Path(__file__).parents[4]
MANUAL = Manual(*(ROOT / "docs").glob("your-*.md"))


def copy(example, tmp_path):
    return Path(shutil.copytree(ROOT / "examples" / example, tmp_path / "my design"))


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def regress(folder, **options):
    return harq_sim.regress(dut=folder / "dut.toml", out=folder, workers=1, **options)


@pytest.mark.usefixtures("ghdl")
def test_the_vhdl_tutorial_finds_the_bug_and_its_fix_passes(tmp_path, harq):
    folder = copy("vhdl", tmp_path)
    options = "--workers 1 --case dut.versions.*"
    found = harq("regress --dut", folder / "dut.toml", options, "--out", folder)
    assert found.code == 1
    assert MANUAL.blocks("your-vhdl.md", "")[0].strip() in found.out

    (fix,) = MANUAL.blocks("your-vhdl.md", "diff")
    edit(folder / "rate_matcher.vhd", *(line[1:] for line in fix.splitlines()))
    report = regress(folder)
    assert report.ok and report.whole
    assert f"all {len(report.cases)} cases pass" in MANUAL.pages["your-vhdl.md"]


@pytest.fixture
def c_model(tmp_path, needs):
    needs(shutil.which("cc"), "there is no C compiler")
    folder = copy("c_model", tmp_path)

    def built(old="", new=""):
        edit(folder / "rate_matcher.c", old, new)
        command = ["cc", "-O2", "-Wall", "-Werror", "-o", "rate_matcher", "rate_matcher.c"]
        subprocess.run(command, cwd=folder, check=True)
        return folder

    return built


def test_the_c_model_passes(c_model):
    report = regress(c_model())
    assert report.ok and report.whole
    assert set(report.groups()) == {"versions", "corners"}


def test_a_bug_in_the_c_model_is_explained(c_model):
    folder = c_model("% e_plus + 1, a[t]", "% e_plus * (t != 2 || repeats) + 1, a[t]")
    report = regress(folder, cases="dut.versions.hsdsch.qpsk")
    assert not report.ok and report.diagnosis.causes
    assert re.search(r": program [01], golden", report.failures[0].failure)
    for cause in report.diagnosis.causes:
        assert re.match(r"parity 2 was punctured with e_ini = 1, and §4\.5\.4\.3 gives", cause.text)


def test_the_python_mapper_passes_without_any_simulator(tmp_path, monkeypatch):
    for name, language in ("dut.toml", "toml"), ("mapper.py", "python"):
        (tmp_path / name).write_text(MANUAL.blocks("your-program.md", language)[0])
    (tmp_path / "python3").symlink_to(Path(sys.executable).resolve())
    monkeypatch.setenv("PATH", str(tmp_path))
    report = regress(tmp_path)
    assert report.ok and report.whole

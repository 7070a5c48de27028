"""The manual's new core, added to a copy of the source, is regressed, exported and a `--dut`."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from manual import Manual

ROOT = Path(__file__).parents[2]
DUT = 'format = 1\ncore = "inverter"\ntop = "harq_{0}"\nsources = ["out/rtl/harq_{0}.v"]\n'
DUT += '[supports]\nchannels = ["tdd"]\nmax_n_data = 1000\n'


@pytest.fixture(scope="module")
def harq(tmp_path_factory):
    folder = tmp_path_factory.mktemp("new core")
    for package in "rtl", "tb":
        shutil.copytree(ROOT / package, folder / package)
    for block in Manual(ROOT / "docs" / "architecture.md").blocks("architecture.md", "python"):
        path = folder / block.split()[1].rstrip(",")
        old = path.read_text() if path.exists() else ""
        path.write_text(old.replace("\nDESIGNS =", f"\n{block}DESIGNS =") or block)

    def run(line):
        paths = os.pathsep.join([str(folder / "rtl"), str(folder / "tb"), *sys.path])
        command = [Path(sys.executable).with_name("harq"), *line.split(), "--json"]
        done = subprocess.run(
            command, cwd=folder, env=os.environ | {"PYTHONPATH": paths}, capture_output=True
        )
        assert done.stdout, done.stderr
        return json.loads(done.stdout)

    run.folder = folder
    return run


@pytest.mark.parametrize("simulator", ["icarus"], indirect=True)
def test_one_record_is_enough(harq, simulator):
    ours = harq("regress --sim icarus --workers 1 --case inverter.*")
    assert ours["passed"] > 10 and not ours["failures"]
    assert not [hole for hole in ours["holes"] if "inverter" in str(hole)]

    harq("verilog --out out --channel tdd --max-tb-size 100 --capacity 400 --scheme core")
    assert (harq.folder / "out/rtl/harq_inverter_axis.v").is_file()
    assert "rtl/harq_inverter.v" in (harq.folder / "out/harq.core").read_text()

    for stand_in, fails in ("inverter", False), ("scrambler", True):
        (harq.folder / "dut.toml").write_text(DUT.format(stand_in))
        theirs = harq("regress --sim icarus --workers 1 --dut dut.toml --case dut.versions.*")
        assert (bool(theirs["failed"]), bool(theirs["passed"])) == (fails, not fails)

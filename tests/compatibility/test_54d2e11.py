"""The two promises: what a release's manual shows keeps working, and its files keep opening."""

import json
import re
import shutil
from fractions import Fraction
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

import harq_sim
from compatibility import freeze
from harq_boards.board import Board
from harq_golden import Format, HarqError, encode, modulate, preset
from harq_sim.backends.simulators.tools import find_simulator
from manual import COMMANDS, Manual, parse

RELEASE = Path(__file__).with_name("54d2e11")
MANUAL = Manual(*(RELEASE / "manual").iterdir())
INTERFACE = json.loads((RELEASE / "interface.json").read_text())
STORED = RELEASE / "stored"

# Words of an upgrade step in CHANGELOG.md, and the edit that it asks of a page's examples.
BREAKS = {
    "To keep an N_ARQ of 8": ("controller.md", "parameters=built", "processes=8, parameters=built"),
}
for page, old, new in BREAKS.values():
    MANUAL.pages[page] = MANUAL.pages[page].replace(old, new)

on_icarus = pytest.mark.parametrize("simulator", ["icarus"], indirect=True)


def missing(kind, today):
    return sorted(set(INTERFACE[kind]) - set(today))


def test_each_break_has_its_upgrade_step():
    changelog = " ".join((RELEASE.parents[2] / "CHANGELOG.md").read_text("utf-8").split())
    assert [step for step in BREAKS if step not in changelog] == []


def test_python_names_and_parameters():
    assert missing("python", freeze.python_names()) == []


def test_options():
    assert missing("options", freeze.options()) == []


def test_descriptor_fields():
    """Reserved bits had to be 0, so they may become fields in which 0 asks for nothing new."""
    assert [each for each in missing("layouts", freeze.layouts()) if "reserved" not in each] == []


def test_no_released_core_gains_loses_or_changes_a_port(tmp_path):
    harq_sim.export_verilog(tmp_path)
    released = {port.split()[0] for port in INTERFACE["ports"]}
    today = [port for port in freeze.ports(tmp_path) if port.split()[0] in released]
    assert sorted(today) == sorted(INTERFACE["ports"])


@pytest.mark.parametrize("page", MANUAL.pages_with("pycon"))
def test_python_sessions(page):
    MANUAL.run_python_session(page)


@pytest.mark.parametrize("page", MANUAL.pages_with("console"))
def test_shell_sessions(page, shell):
    MANUAL.run_shell_session(page, shell)


@pytest.mark.parametrize("line", MANUAL.harq_lines("sh"))
def test_the_parser_accepts_every_command(line):
    parse(line)


@pytest.mark.parametrize("line", MANUAL.harq_lines(""))
def test_the_options_of_every_synopsis(line):
    known = {name for each in COMMANDS[line.split()[0]].params for name in each.opts}
    assert set(re.findall(r"--[\w-]+", line)) <= known


@pytest.mark.parametrize("name", ["harq_boards.lone_core", "harq_sim.presentation.scheme_tables"])
def test_the_modules_that_run_as_programs(name):
    assert 'if __name__ == "__main__":' in Path(find_spec(name).origin).read_text("utf-8")


@on_icarus
def test_the_readme_s_round_trip(simulator, shell):
    shell(MANUAL.blocks("README.md", "sh")[1].split("activate\n")[1])
    assert Path("first.llr").stat().st_size


def test_the_command_line_page(shell):
    payload, second = [1, 0] * 1601, Format.hsdsch(3202, "16qam", codes=3, n_ir=9600)
    symbols = modulate(encode(payload, second, 2), "16qam")
    np.savetxt("second.iq", np.c_[symbols.real, symbols.imag])
    printed = shell("".join(MANUAL.blocks("command-line.md", "sh"))).stdout
    assert printed.endswith("10" * 1601 + "\n")
    exec(*MANUAL.blocks("command-line.md", "python"), names := {})
    assert names["crc_ok"]


@on_icarus
def test_the_vectors_page(simulator, shell):
    script = MANUAL.blocks("vectors.md", "sh")[0]
    printed = shell(script, env=find_simulator(simulator).environment()).stdout
    assert "matched 4 transmissions" in printed
    exec(*MANUAL.blocks("vectors.md", "python"), {})


@pytest.mark.parametrize("kind", ["csv", "toml"])
def test_the_case_lists(kind, tmp_path):
    (path := tmp_path / f"cases.{kind}").write_text(*MANUAL.blocks("vectors.md", kind))
    assert harq_sim.read_cases(path)[0].name == "H-Set 1"


def test_the_scheme_files(tmp_path):
    for text, name in zip(MANUAL.blocks("scheme-files.md", "toml"), ("mine", "turns"), strict=True):
        (path := tmp_path / "scheme.toml").write_text(text)
        assert harq_sim.read_scheme(path).name == name


def test_the_added_board():
    exec(*MANUAL.blocks("boards.md", "python"), names := {"__package__": "harq_boards.boards"})
    assert isinstance(names["BOARD"], Board)


def test_the_stored_manifest_opens_and_unpacks_its_files():
    folder = STORED / "vectors"
    assert harq_sim.read_manifest(folder) == json.loads((folder / "manifest.json").read_text())
    readers = {".bits": harq_sim.load_bits, ".llr": harq_sim.load_soft}
    plain = [file for file in (folder / "case").iterdir() if file.suffix in readers]
    assert len(plain) > 20
    for file in plain:
        values = readers[file.suffix](file.with_suffix(".hex"))
        assert values.tolist() == list(map(int, file.read_text().split())), file.name


def test_the_stored_results_open():
    results = harq_sim.read_results(STORED / "results.json")
    assert results.link == harq_sim.Link(preset("tdd-68"), [0, 2], fading="rayleigh")
    stored = json.loads((STORED / "results.json").read_text())["points"]
    for point, fields in zip(results.points, stored, strict=True):
        assert (point.esn0, point.frames) == (fields["esn0"], 64)
        assert list(point.failures) == fields["failures"]
        assert [each.value for each in point.fer] == list(1 - np.cumsum(fields["delivered"]) / 64)


def test_the_stored_results_are_not_added_to(tmp_path):
    path = Path(shutil.copy(STORED / "results.json", tmp_path))
    stored = harq_sim.read_results(path)
    run = partial(harq_sim.simulate, stored.link, [-3, 0], workers=1, results_file=path)
    assert run(64) == stored
    with pytest.raises(HarqError, match="not mixed"):
        run(65)
    assert path.read_bytes() == (STORED / "results.json").read_bytes()


def test_a_seed_gives_the_same_frames_but_for_rounding():
    stored = harq_sim.read_results(STORED / "results.json")
    today = harq_sim.simulate(stored.link, [-3, 0], 64, seed=stored.seed, workers=1)
    for old, new in zip(stored.points, today.points, strict=True):
        assert abs(np.subtract(old.delivered, new.delivered)).max() <= 1
        assert len(set(old.failures) ^ set(new.failures)) <= 2 < len(old.failures)


def test_the_stored_scheme_opens():
    scheme = harq_sim.read_scheme(STORED / "four-step.toml")
    assert [band.edge for band in scheme.bands] == [0, Fraction(2, 3), 0, Fraction(11, 20)]
    attempts = harq_sim.rv(scheme, preset("hset1-16qam"), 3)
    assert [each.version.xrv("16qam") for each in attempts] == [6, 3, 2]


@on_icarus
def test_the_stored_dut_file_fails_until_it_is_mended(simulator, shell):
    shutil.copytree(STORED / "mapper", "mapper")
    command = "harq regress --sim icarus --dut mapper/dut.toml --case dut.versions.hsdsch.16qam"
    failed = shell(command, check=False)
    assert failed.returncode == 1
    assert "Xrv 6" in failed.stdout
    wrong, right = (line[1:] for line in MANUAL.blocks("your-rtl.md", "diff")[0].splitlines())
    source = Path("mapper/core_mapper.v")
    source.write_text(source.read_text().replace(wrong, right))
    shell(command)

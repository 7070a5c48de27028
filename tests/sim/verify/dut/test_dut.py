"""Users' own Verilog in the regression."""

import re
import shutil
from pathlib import Path

import pytest

import harq_sim
from harq_golden import HarqError
from harq_rtl import Parameters, RateMatcher, SoftBuffer, to_verilog
from sampling import sample

ROOT = Path(__file__).parents[4]
TUTORIAL = (ROOT / "docs" / "your-rtl.md").read_text()


@pytest.fixture
def example(tmp_path):
    return Path(shutil.copytree(ROOT / "examples" / "mapper", tmp_path / "my design"))


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def regress(folder, simulator, **options):
    return harq_sim.regress(simulator, dut=folder / "dut.toml", out=folder, workers=1, **options)


@pytest.mark.parametrize("simulator", ["icarus"], indirect=True)
def test_the_tutorial_finds_the_bug_and_its_fix_passes(example, simulator, harq):
    options = f"--sim {simulator} --workers 1 --case dut.versions.*"
    found = harq("regress --dut", example / "dut.toml", options, "--out", example)
    printed = re.search(r"FAIL .*?differ", TUTORIAL, re.DOTALL)[0].replace("\n", " ")
    assert (found.code, found.out.splitlines()[0]) == (1, printed)
    assert "--dut" in found.out.splitlines()[1]

    edit(example / "core_mapper.v", *re.search(r"```diff\n-(.*)\n\+(.*)\n", TUTORIAL).groups())
    report = regress(example, simulator)
    assert report.ok
    assert report.whole and report.groups()["versions"] == (16, 16)


def test_ignoring_back_pressure_fails_only_if_stalls_are_claimed(example, simulator):
    edit(example / "core_mapper.v", "if (m_tready) m_tvalid <= 0;", "m_tvalid <= 0;")
    edit(example / "dut.toml", '"qpsk", "16qam"]', '"qpsk"]')
    (case,) = regress(example, simulator, cases="dut.random").cases
    assert "source changed while it waited" in case.failure
    edit(example / "dut.toml", "[supports]", "[supports]\nstalls = false")
    assert regress(example, simulator, cases="dut.random").ok


def test_includes_memory_files_parameters_and_a_windows_editor(example, simulator):
    source = example / "core_mapper.v"
    edit(source, "module core_mapper (", '`include "sizes.vh"\nmodule dut #(parameter AT = 0) (')
    edit(
        source,
        "  reg busy,",
        '  reg [11:0] rom [0:`TOP];\n  initial $readmemh("rom.hex", rom);\n  reg busy,',
    )
    edit(source, ", 181)", ", rom[AT])")
    source.write_bytes(source.read_text().replace("\n", "\r\n").encode("utf-8-sig"))
    (example / "more").mkdir()
    (example / "more" / "sizes.vh").write_text("`define TOP 1\n")
    (example / "rom.hex").write_text("000\n0b5\n")
    extras = "top = 'dut'\nfiles = ['more\\sizes.vh', 'rom.hex']\nparameters = { AT = 1 }"
    edit(example / "dut.toml", 'top = "core_mapper"', extras)
    assert regress(example, simulator, cases="dut.versions.hsdsch.qpsk").ok


@pytest.mark.parametrize(
    ("simulator", "core", "name"),
    sample([("icarus", RateMatcher, "rate-matcher"), ("verilator", SoftBuffer, "SoftBuffer")], 1),
    indirect=["simulator"],
)
def test_our_own_cores_pass_as_a_users(tmp_path, simulator, core, name):
    built = Parameters(channels=("tdd", "generic"), max_tb_size=700, capacity=6000, processes=3)
    (tmp_path / "core.v").write_text(to_verilog(core(built), "core"))
    (tmp_path / "dut.toml").write_text(
        f'format = 1\ncore = "{name}"\ntop = "core"\nsources = "core.v"\n'
        + '[supports]\nchannels = ["tdd", "generic"]\nmodulations = ["16qam"]\nmax_n_data = 2000\n'
        + "max_tb_size = 700\ncapacity = 6000\nprocesses = 3\nany_version = true\nfaults = true\n"
    )
    report = regress(tmp_path, simulator)
    assert (report.failures, report.holes) == ([], [])
    # Eight Xrv, puncturing and repeating: on TDD, and with the first stage on and off.
    assert report.groups()["versions"] == (8 * 2 * 3,) * 2


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("dut.toml", '"core_mapper"', '"mapper"', "mapper"),
        ("core_mapper.v", "reg [2:0] earlier;", "reg [2:0] = earlier;", "core_mapper.v:27"),
    ],
)
def test_a_design_that_does_not_compile_exits_2(example, simulator, harq, file, old, new, cause):
    edit(example / file, old, new)
    options = f"--sim {simulator} --workers 1 --case dut.random"
    done = harq("regress --dut", example / "dut.toml", options, "--out", example)
    assert done.code == 2
    assert re.search(f"could not build the RTL: .*{cause}", done.err.splitlines()[-1])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "dut.toml: format 2 is newer"),
        ('core = "mapper"', 'core = "modem"', "dut.toml: core: unknown core 'modem'"),
        ('top = "core_mapper"\n', "", "top is missing"),
        (
            '"core_mapper"',
            '"a b(); initial $system"',
            "dut.toml: top: top must be a plain Verilog name",
        ),
        ("core_mapper.v", "gone.v", "dut.toml: sources: .*gone.v"),
        ("[ports]", "timeout = 5\n[ports]", "timeout does not go with sources"),
        ('"core_mapper.v"', '"core_mapper.v", "./core_mapper.v"', "two files are called"),
        ("sink_last =", "sink_lats =", "dut.toml: ports: unknown key .* did you mean sink_last"),
        ('"s_tlast"', '"s_tdata"', "s_tdata is named twice"),
        ("[ports]", '[ports]\nstatus_valid = "v"', "dut.toml: ports: core_mapper has no port v;"),
        ("[supports]", "[supports]\nfaults = true", "needs the three status ports"),
        ("[supports]", "[supports]\nany_version = true", "cannot express every version"),
        (
            "[supports]",
            "[supports]\nstalls = 1",
            "dut.toml: supports.stalls: stalls must be true or false",
        ),
        ("[supports]", "[supports]\niq_width = 20", "dut.toml: supports.iq_width: the I/Q width"),
        ("[supports]", "[supports]\nmax_n_data = 900", "no legal format"),
        ('"16qam"]', '"8psk"]', "dut.toml: supports.modulations: unknown modulation"),
    ],
)
def test_a_faulty_file_names_the_cause(example, old, new, message):
    edit(example / "dut.toml", old, new)
    with pytest.raises(HarqError, match=message):
        regress(example, None)

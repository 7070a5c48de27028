"""Users' VHDL on GHDL."""

import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import harq_sim
from harq_golden import HarqError
from harq_sim.backends.simulators import running
from harq_sim.backends.simulators.player import Playback, build_player
from harq_sim.backends.simulators.tools import find_simulator
from harq_tb.suites.common import timing_cases
from sampling import sample

pytestmark = pytest.mark.usefixtures("ghdl")

PORT = "    m_tlast : out std_logic\n"
SIGNALS = "  signal clock,"


def in_vhdl(mapper):
    mapper.source.unlink()
    twin = Path(__file__).parent / "designs" / "core_mapper.vhd"
    mapper.source = Path(shutil.copy(twin, mapper.folder))
    mapper.edit('"core_mapper.v"', '"core_mapper.vhd"')
    return mapper


@pytest.fixture
def vhdl(mapper):
    return in_vhdl(mapper)


def add(mapper, statement):
    mapper.edit("end architecture", f"{statement}\nend architecture")


def add_port(mapper, declaration):
    mapper.edit(PORT, f"    {declaration};\n{PORT}")


def line_of(mapper, text):
    return mapper.source.read_text().split(text)[0].count("\n") + 1


@pytest.mark.parametrize("simulator", ["icarus"], indirect=True)
@pytest.mark.parametrize(
    "name", ["backpressure", "full.status", "overlaps", "resets", "resets.edges"]
)
def test_both_players_write_the_same_trace(new_mapper, tmp_path, simulator, name):
    records = []
    for each in simulator, "ghdl":
        mapper, tool = new_mapper(tmp_path / each), find_simulator(each)
        design = (in_vhdl(mapper) if each == "ghdl" else mapper).read(each)
        (case,) = (case for case in timing_cases(design) if case.name == f"dut.{name}")
        case = replace(case, resets=min(case.resets, 2))
        playback = Playback(case, case.commands(case.rng(1))[:8], tool, mapper.folder, 123456789)
        records.append(playback.record(build_player(design, tool)).splitlines())
    assert records[0] == records[1]
    assert records[0][-1] == "end 0" and len(records[0]) > 40


def test_the_bench_hits_the_bins_of_stalls_and_resets(vhdl):
    cases = ["dut.random", "dut.reset"]
    report = harq_sim.regress(dut=vhdl.dut, out=vhdl.folder, workers=1, cases=cases, waves=True)
    assert (report.simulator, report.failures) == ("ghdl", [])
    assert report.groups()["stalls"] == report.groups()["resets"] == (2, 2)
    assert "is_16qam" in (report.cases[0].folder / "waves.vcd").read_text()


@pytest.mark.parametrize(
    ("old", "new", "revision"),
    [
        (SIGNALS, f"  signal context, force : bit;\n{SIGNALS}", "93c"),
        ("process (clock)", "process (all) /* 2008 */", "08"),
        ("use ieee.numeric_std", "use ieee.std_logic_misc.all; -- “ä”\nuse ieee.numeric_std", "08"),
    ],
)
def test_either_revision_runs(vhdl, old, new, revision):
    vhdl.edit(old, new)
    assert vhdl.read("ghdl").vhdl_revision == revision
    assert vhdl.run("ghdl").failure is None


def test_generics_subtypes_tie_offs_data_files_and_16_bit_samples(vhdl):
    package = """library ieee; use ieee.std_logic_1164.all;
    package types is
      subtype pair is std_ulogic_vector(4 to 5); subtype choice is pair; subtype flag is std_logic;
      type debug is record busy : std_logic; end record;
    end;"""
    (vhdl.folder / "types.VHDL").write_text(package)
    (vhdl.folder / "rom.txt").write_text("7\n")
    vhdl.edit("\nentity Core", "use work.types.all; use std.textio.all;\nentity Core")
    vhdl.edit("W : positive := 12", "W : positive := 12; ON_AIR : boolean := false")
    vhdl.edit("cfg_b : in unsigned(1 downto 0)", "cfg_b : in choice")
    vhdl.edit("to_integer(cfg_b)", "to_integer(unsigned(cfg_b))")
    add_port(vhdl, "Mode : in signed(39 downto 0); n : in natural; s : in flag; d : out debug")
    add_port(vhdl, "gain : in integer")
    add(
        vhdl,
        """process file rom : text open read_mode is "rom.txt"; variable l : line;
        variable word : integer; begin readline(rom, l); read(l, word);
        assert ON_AIR and Mode = -2 and n = word and s = '1'; wait; end process;""",
    )
    vhdl.edit('["core_mapper.vhd"]', '["types.VHDL", "core_mapper.vhd"]\nfiles = ["rom.txt"]')
    tables = "[parameters]\nw = 16\nOn_Air = true\n[tie_offs]\nMODE = -2\nn = 7\ns = true\n"
    vhdl.edit("[supports]", f"{tables}[supports]\niq_width = 16")
    vhdl.edit('"m_tdata"', '"M_TDATA"')
    assert vhdl.run("ghdl").failure is None
    vhdl.edit("n = 7", "n = 6")
    assert "assertion error" in vhdl.run("ghdl").failure


def test_status_ports_are_judged(vhdl):
    add_port(vhdl, "status_valid : buffer std_logic; status_ready : in std_logic")
    add_port(vhdl, "status_data : out unsigned(1 downto 0)")
    add(
        vhdl,
        """status_data <= "00";
        status_valid <=
          aresetn and ((cfg_valid and not busy) or (status_valid and not status_ready))
          when rising_edge(clock);""",
    )
    assert vhdl.run("ghdl").failure is None
    vhdl.edit('status_data <= "00"', 'status_data <= "10"')
    assert "status is SHORT, expected OK" in vhdl.run("ghdl").failure


FAULTS = [
    (
        'assert count < 2 report "no room" severity error;',
        "assertion error at core_mapper.vhd:{}: no room",
    ),
    (
        'process begin wait for 200 ns; report "lost" severity failure; end process;',
        "report failure at core_mapper.vhd:{}: lost",
    ),
    (
        "process (count) variable n : natural range 0 to 2; begin n := count; end process;",
        "bound check failure at core_mapper.vhd:{}",
    ),
    (
        "process (count) variable x : std_logic; begin x := earlier(count); end process;",
        "index (3) out of bounds (2 downto 0) at core_mapper.vhd:{}",
    ),
    ("b2: block signal x : bit; begin x <= not x when count = 2; end block;", "never settle"),
    ("process begin wait for 200 ns; std.env.finish; end process;", "ended early"),
    ("m_tdata(3) <= 'U';", "source is X or Z"),
    ("m_tlast <= 'X';", "is X or Z"),
    ("m_tvalid <= 'Z', 'X' after 200 ns;", "is X or Z"),
]


@pytest.mark.parametrize(
    ("runner", "statement", "cause"),
    [
        *(("player", *fault) for fault in FAULTS),
        *sample([("pyuvm", *fault) for fault in FAULTS], 2),
    ],
)
def test_a_fault_fails_the_case_with_its_cause(vhdl, runner, statement, cause):
    add(vhdl, statement)
    failure = vhdl.run("ghdl", runner).failure
    assert cause.format(line_of(vhdl, statement)) in failure


def test_a_warning_and_a_process_that_never_ends_fail_nothing(vhdl):
    add(vhdl, 'process begin wait for 99 ns; report "error" severity warning; end process;')
    assert vhdl.run("ghdl").failure is None


def test_a_process_that_never_waits_fails(vhdl, monkeypatch):
    monkeypatch.setattr(running, "FROZEN_SECONDS", 1)
    add(vhdl, "process begin wait until count = 2; loop null; end loop; end process;")
    assert running.FROZEN in vhdl.run("ghdl").failure


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("clock <= ACLK", "clock <= CLK", 'core_mapper.vhd:38:12: no declaration for "clk"'),
        ('top = "core_mapper"', 'top = "mapper"', "cannot find entity or configuration mapper"),
        ('top = "core_mapper"', 'top = "a; b"', "top must be a plain VHDL name"),
        ("[ports]", "[parameters]\nV = 1\n[ports]", "cannot find in top entity generic 'v'"),
        ("[ports]", "[parameters]\nW = 0\n[ports]", "not in range for generic 'w'"),
        ("[ports]", "[parameters]\nW = 12\nw = 8\n[ports]", "differ only in letter case"),
        ("[ports]", "[parameters]\nW = 8\n[ports]", "m_tdata has a width of 16"),
        (PORT, f"s : in bit;\n{PORT}", "port s must be std_logic, an integer or a vector"),
        (PORT, f"r : in bit_vector(1 to 2);\n{PORT}", "port r must be std_logic"),
        (PORT, f"symbols : in natural range 0 to 9;\n{PORT}", "symbols ends at 9, so it cannot"),
        (PORT, f"Scan : in std_logic := '0';\n{PORT}", "nothing drives the input scan"),
        ('"core_mapper.vhd"', '"core_mapper.vhd", "dut.toml"', "is VHDL and dut.toml is not"),
    ],
)
def test_a_faulty_design_is_refused(vhdl, old, new, message):
    vhdl.edit(old, new)
    with pytest.raises(HarqError, match=message):
        vhdl.read("ghdl")


def test_the_error_of_a_vhdl_93_design_is_not_that_it_is_no_vhdl_2008(vhdl):
    vhdl.edit(SIGNALS, f"  signal context : bit;\n{SIGNALS}")
    vhdl.edit("clock <= ACLK", "clock <= CLK")
    with pytest.raises(HarqError, match='no declaration for "clk"'):
        vhdl.read("ghdl")


def test_the_language_decides_the_simulator(vhdl, harq, monkeypatch, tmp_path):
    def refusal(*words):
        done = harq("regress", *words)
        assert done.code == 2
        return done.err

    assert "VHDL, which icarus does not read" in refusal("--sim icarus --dut", vhdl.dut)
    assert "Verilog, which ghdl does not read" in refusal("--sim ghdl")
    monkeypatch.setenv("PATH", os.fspath(tmp_path))
    assert "ghdl is not on PATH; VHDL needs GHDL 2.0+" in refusal("--dut", vhdl.dut)

"""The ports of a user's design, and the language of its files, as the compiler reports them."""

import pytest

from harq_golden import HarqError

NEXT_TO_B = "  input [1:0] cfg_b,"


def with_ports(mapper, declarations):
    mapper.edit(NEXT_TO_B, f"{NEXT_TO_B} {declarations},")


def test_the_example_fits_without_a_note(mapper, simulator, caplog):
    mapper.read(simulator)
    assert caplog.messages == []


def test_a_port_that_is_too_narrow_is_refused(mapper, simulator, harq):
    mapper.edit("input [1:0] cfg_b", "input [W-1:0] cfg_b")
    mapper.edit("module core_mapper (", "module core_mapper #(parameter W = 2) (")
    mapper.edit("[ports]", "[parameters]\nW = 1\n[ports]")
    done = harq(f"regress --sim {simulator} --dut", mapper.dut, "--out", mapper.folder)
    assert done.code == 2
    assert "cfg_b has a width of 1, and our b of 2, so it cannot hold 3" in done.err


# 15 codes of 480 symbols are 7200 symbols, and on 16QAM 28800 bits.
@pytest.mark.parametrize(
    ("supports", "port", "enough", "ours"),
    [
        ("", "symbols", 13, 16),
        ("", "n_data", 15, 16),
        ("max_n_data = 3840", "n_data", 12, 16),
        ("max_n_data = 3840", "codes", 3, 4),
    ],
)
@pytest.mark.parametrize("simulator", ["icarus"], indirect=True)
def test_a_narrow_port_does_if_it_holds_what_is_supported(
    mapper, simulator, caplog, supports, port, enough, ours
):
    mapper.edit('channels = ["generic"]', supports)
    with_ports(mapper, f"input [{enough}:1] {port}")
    mapper.read(simulator)
    (note,) = caplog.messages
    assert f"{port} has a width of {enough}, and our {port} of {ours}" in note
    mapper.edit(f"[{enough}:1]", f"[{enough}:2]")
    with pytest.raises(HarqError, match=r"cannot hold .* narrow max_n_data"):
        mapper.read(simulator)


def test_wider_ports_get_a_note_and_pass(mapper, simulator, caplog):
    mapper.edit("[23:0] m_tdata", "[69:0] m_tdata")
    mapper.edit("input [1:0] cfg_b", "input [0:3][1:0] cfg_b")
    mapper.edit("cfg_b, 2'd0}", "cfg_b[3], 2'd0}")
    mapper.read(simulator)
    assert sorted(note.split("port ")[1].split(";")[0] for note in caplog.messages) == [
        "cfg_b has a width of 8, and our b of 2",
        "m_tdata has a width of 70, and our source_data of 24",
    ]
    if simulator == "icarus":
        assert mapper.run(simulator).failure is None


@pytest.mark.parametrize(
    ("declarations", "message"),
    [
        ("input enable", "nothing drives the input enable of core_mapper"),
        ("input a__b, input c$d, input delete", r"the input a__b, c\$d, delete of"),
        ("output status_valid, output [1:0] status_data", "there is no status_ready"),
    ],
)
def test_a_port_that_would_be_left_open_is_refused(mapper, simulator, declarations, message):
    with_ports(mapper, declarations)
    with pytest.raises(HarqError, match=message):
        mapper.read(simulator)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"s_tlast"', '"s_last"', r"no port s_last.*sink_last \(not yet named: s_tlast\)"),
        ("input s_tlast", "output s_tlast", "s_tlast is an output, but sink_last is an input"),
        ("[23:0] m_tdata", "[15:0] m_tdata", "width of 16, .* of 24, .*narrow iq_width"),
    ],
)
def test_a_port_that_does_not_fit_is_named(mapper, simulator, old, new, message):
    mapper.edit(old, new)
    with pytest.raises(HarqError, match=message):
        mapper.read(simulator)


@pytest.mark.parametrize("simulator", ["icarus"], indirect=True)
def test_ports_with_our_names_are_connected(mapper, simulator):
    for ours, theirs in ("sink_last", "s_tlast"), ("rst_n", "aresetn"):
        mapper.edit(f'{ours} = "{theirs}"\n', "")
        mapper.edit(theirs, ours)
    # An output is not ours by its name alone.
    with_ports(mapper, "output [15:0] gain")
    assert mapper.run(simulator).failure is None

    with_ports(mapper, "output reg status_valid, input status_ready, output [1:0] status_data")
    mapper.add("""assign status_data = 1;
      always @(posedge aclk)
        status_valid <= rst_n && (cfg_valid && cfg_ready || status_valid && !status_ready);""")
    assert "status is ILLEGAL, expected OK" in mapper.run(simulator).failure


def test_each_v_file_is_read_in_its_own_language(mapper, simulator):
    mapper.edit('sink_data = "s_tdata"', 'sink_data = "bit"')
    mapper.edit("s_tdata", "bit")
    mapper.edit("whole", "logic")
    mapper.add('new_part part (); always @(posedge aclk) if (m_tvalid && b == 3) $error("$info");')
    (mapper.folder / "part.v").write_text("module new_part; longint count; endmodule\n")
    mapper.edit('["core_mapper.v"]', '["core_mapper.v", "part.v"]')
    assert mapper.run(simulator).failure is None


@pytest.mark.parametrize("early", ["wire bit;", "longint total;"])
def test_a_slip_is_named_in_either_language(mapper, simulator, early):
    mapper.edit("  reg busy,", f"  {early} reg busy,")
    mapper.edit("reg [3:0] sent;", "reg [3:0] = sent;")
    with pytest.raises(HarqError, match=r"core_mapper\.v:33"):
        mapper.read(simulator)


def test_a_change_to_any_file_that_the_compiler_read_makes_a_new_build(mapper, simulator, tmp_path):
    outer, inner = tmp_path / "outer one.vh", tmp_path / "inner.vh"
    outer.write_text(f'`include "{inner}"\n')
    for name, level in ("right.vh", 243), ("wrong.vh", 242):
        (tmp_path / name).write_text(f"`define LEVEL {level}\n")
    inner.symlink_to("right.vh")
    mapper.edit("module core_mapper", f'`include "{outer}"\nmodule core_mapper')
    mapper.edit("243", "`LEVEL")
    assert mapper.run(simulator).failure is None
    inner.unlink()
    inner.symlink_to("wrong.vh")
    assert "242, golden" in mapper.run(simulator).failure
    inner.unlink()
    with pytest.raises(HarqError, match=r"inner\.vh"):
        mapper.run(simulator)


@pytest.mark.parametrize("simulator", ["icarus"], indirect=True)
def test_a_listed_data_file_is_read_afresh(mapper, simulator):
    mapper.edit("  reg busy,", 'reg [11:0] rom [0:0]; initial $readmemh("rom.hex", rom); reg busy,')
    mapper.edit("243", "rom[0]")
    mapper.edit("[ports]", 'files = ["rom.hex"]\n[ports]')
    for level, passes in ("0f3", True), ("0f2", False):
        (mapper.folder / "rom.hex").write_text(level)
        assert (mapper.run(simulator).failure is None) == passes


def test_tie_offs_hold_their_values(mapper, simulator):
    with_ports(mapper, "input enable, input [39:0] mode, input [15:0] gain")
    mapper.add("""always @(posedge aclk)
      if (m_tvalid === 1 && {enable, mode, gain} !== {1'b1, -40'd2, 16'h1234}) $error("untied");""")
    mapper.edit("[ports]", "[tie-offs]\nenable = true\nmode = -2\ngain = 0x1234\n[ports]")
    assert mapper.run(simulator).failure is None
    if simulator == "icarus":
        mapper.edit("mode = -2", "mode = 2")
        assert "untied" in mapper.run(simulator).failure


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("[tie_offs]\nmode = 4\n[ports]", "tie_offs: the port mode holds -2 to 3, not 4"),
        ("[tie_offs]\nm_tlast = 0\n[ports]", "core_mapper has no input m_tlast"),
        ("[tie_offs]\nmode = 0\ncfg_b = 0\n[ports]", "cfg_b is in use, so it cannot be tied off"),
        ("[tie_offs]\nmode = '1'\n[ports]", "must be a whole number or true or false"),
        ("[ports]\nN_t_sys = 'mode'", "knows nothing of the block, so there is no nt_sys"),
    ],
)
@pytest.mark.parametrize("simulator", ["icarus"], indirect=True)
def test_a_faulty_tie_off_or_length_is_refused(mapper, simulator, lines, message):
    with_ports(mapper, "input [1:0] mode")
    mapper.edit("[ports]", lines)
    with pytest.raises(HarqError, match=message):
        mapper.read(simulator)


@pytest.mark.parametrize("simulator", ["icarus"], indirect=True)
def test_samples_may_have_16_bits(mapper, simulator):
    """The unit of 16QAM is then 4096 / √10."""
    for old, new in ("23:0", "31:0"), ("11:0", "15:0"), ("243 : 81", "3885 : 1295"):
        mapper.edit(old, new)
    mapper.edit("[supports]", "[supports]\niq_width = 16")
    assert mapper.run(simulator).failure is None

"""The shipped Verilog, which shares no code with the golden model."""

import subprocess

import pytest

import harq_rtl
from harq_golden import FixedPoint, Format, preset
from harq_sim.backends.simulators.tools import Simulator
from harq_sim.vectors.generation import Case, export_vectors, suite

pytestmark = pytest.mark.parametrize("simulator", [Simulator.ICARUS], indirect=True, ids=str)

SOURCES = "harq_tb.v", "harq_model.v"
SMALL = [
    Case("tdd", Format(31, "16qam", 100, None, "tdd"), [6, 1]),
    Case("generic", Format(50, "64qam", 120, 150, "generic"), [3]),
]


def flip(path, line):
    words = [word for word in path.read_text().splitlines() if not word.startswith("//")]
    words[line] = f"{int(words[line], 16) ^ 1:0{len(words[line])}x}"
    path.write_text("\n".join(words))


def write_mapper(folder, statement=""):
    """A right design, with one more statement."""
    verilog = harq_rtl.to_verilog(harq_rtl.Mapper(harq_rtl.Parameters()), "mine")
    (folder / "mine.v").write_text(verilog.replace("endmodule", f"{statement}\nendmodule", 1))


def test_the_suite_passes_until_a_vector_is_altered(icarus, tmp_path):
    cases = suite()
    export_vectors(tmp_path, cases, forms="hex")
    result = icarus(tmp_path, *SOURCES)
    sent = sum(len(case.versions) for case in cases)
    assert result.returncode == 0
    assert f"matched {sent} transmissions of {len(cases)} cases" in result.stdout
    assert "PASS" not in result.stdout

    flip(tmp_path / "hsdsch_qpsk_punctured_limited/tx3_collected.hex", 2)
    result = icarus(tmp_path)
    assert result.returncode != 0
    assert "hsdsch_qpsk_punctured_limited/tx3_collected.hex: value 95 " in result.stdout


def test_every_file_is_checked(icarus, tmp_path):
    manifest = export_vectors(tmp_path, SMALL, forms="hex", word_width=13, bit_order="lsb")
    assert icarus(tmp_path, *SOURCES).returncode == 0
    paths = [tmp_path / name for name in manifest["files"] if name.endswith(".hex")]
    assert len(paths) == (5 + 2 * 11) + (6 + 10)
    for path in paths:
        good = path.read_bytes()
        for line in 0, -1:
            flip(path, line)
            assert icarus(tmp_path).returncode != 0, (path, line)
            path.write_bytes(good)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.unlink(), "cannot open"),
        (lambda path: path.write_text(path.read_text()[:-9]), "too short"),
        (lambda path: path.write_text(path.read_text() + "0\n"), "too long"),
        (lambda path: path.write_text(path.read_text()[:-2] + "x"), "not a word"),
        (lambda path: flip(path, -1), "padding"),
    ],
)
def test_a_broken_file_fails(icarus, tmp_path, spoil, cause):
    export_vectors(tmp_path, SMALL)
    spoil(tmp_path / "tdd/tx2_channel.hex")
    result = icarus(tmp_path, *SOURCES)
    assert result.returncode != 0
    assert cause in result.stdout


def test_the_model_knows_what_the_suite_leaves_out(icarus, tmp_path):
    """Several codes, code blocks and physical channels, and each shape of turbo interleaver."""
    changing = [Format.hsdsch(5091, "qpsk", 3, 9000), Format.hsdsch(5091, "64qam", 2, 9000)]
    cases = [
        Case("codes", changing, [0, 6]),
        Case("preset", preset("joint-612"), [2]),
        *(Case(f"e{n}", Format(99, "bpsk", n, None, "edch"), [1]) for n in (3840, 11520, 19200)),
        *(
            Case(f"k{k}", Format(k - 24, "qpsk", 100, None, "generic"), [1])
            for k in (25, 40, 160, 200, 240, 500, 2300, 3200)
        ),
    ]
    export_vectors(tmp_path, cases, word_width=64, fixed_point=FixedPoint(14, 5), esn0=-3)
    assert "matched 14 transmissions of 13 cases" in icarus(tmp_path, *SOURCES).stdout


@pytest.mark.parametrize(
    ("macro", "core"),
    [
        ("RATE_MATCHER", "RateMatcher"),
        ("MAPPER", "Mapper"),
        ("TRANSMITTER", "Transmitter"),
        ("DEMAPPER", "Demapper"),
        ("SOFT_BUFFER", "SoftBuffer"),
        ("RECEIVER", "Receiver"),
    ],
)
def test_our_cores_pass_as_a_users_design(icarus, tmp_path, macro, core):
    parameters = harq_rtl.Parameters(max_tb_size=100, capacity=400)
    verilog = harq_rtl.to_verilog(getattr(harq_rtl, core)(parameters), "mine")
    (tmp_path / "mine.v").write_text(verilog)
    export_vectors(tmp_path, SMALL)
    result = icarus(tmp_path, f"-D{macro}=mine", *SOURCES, "mine.v")
    assert result.stdout.startswith("PASS: the design and the model matched 3 transmissions")


@pytest.mark.parametrize(
    ("valid", "cause"),
    [("1", "but the design gives 0"), ("0", "the design hangs"), ("1'bz", "is x or z")],
)
def test_a_wrong_design_fails(icarus, tmp_path, valid, cause):
    (tmp_path / "mine.v").write_text(f"""
        module mine(input clk, rst, descriptor_valid, sink_valid, sink_last, source_ready,
                    status_ready, input [95:0] descriptor_data, input [2:0] sink_data,
                    output descriptor_ready, sink_ready, source_valid, source_data, source_last,
                    status_valid, output [1:0] status_data);
          assign {{descriptor_ready, sink_ready, source_data, source_last}} = 4'b1100;
          assign {{status_valid, status_data}} = 0;
          assign source_valid = {valid};
        endmodule""")
    export_vectors(tmp_path, SMALL)
    result = icarus(tmp_path, "-DRATE_MATCHER=mine", *SOURCES, "mine.v")
    assert result.returncode != 0
    assert cause in result.stdout


@pytest.mark.parametrize(
    ("macros", "code", "message"),
    [
        *(
            (macros, 0, "No design is connected")
            for macros in ("", "-DMAPER=mine", "-Dmapper=mine")
        ),
        ("-DMAPPER=mine -DRECEIVER=other", 1, "2 designs are set"),
    ],
)
def test_a_design_that_is_not_connected_does_not_pass(icarus, tmp_path, macros, code, message):
    export_vectors(tmp_path, SMALL)
    write_mapper(tmp_path)
    result = icarus(tmp_path, *macros.split(), *SOURCES, "mine.v")
    assert (result.returncode, "PASS" in result.stdout) == (code, False)
    assert message in result.stdout


@pytest.mark.parametrize("when", ["initial", "initial #500", "always @(posedge source_last)"])
def test_a_design_that_ends_the_run_does_not_pass(icarus, tmp_path, when):
    export_vectors(tmp_path, SMALL)
    write_mapper(tmp_path, f"{when} $finish;")
    result = icarus(tmp_path, "-DMAPPER=mine", *SOURCES, "mine.v")
    assert (result.returncode, "PASS" in result.stdout) == (1, False)
    assert "stopped after 0 of 3 transmissions" in result.stdout


def test_verilator_gives_the_same_verdicts(simulator, verilator, tmp_path):
    export_vectors(tmp_path, SMALL)
    write_mapper(tmp_path, 'initial if ($test$plusargs("finish")) #500 $finish;')
    build = "--binary --top-module harq_tb -Wno-fatal --output-split 0"
    build += " -MAKEFLAGS OPT_FAST= -MAKEFLAGS OPT_GLOBAL="  # Unoptimised, it builds sooner.
    command = [verilator.path, *build.split(), "-DMAPPER=mine", *SOURCES, "mine.v"]
    subprocess.run(command, cwd=tmp_path, env=verilator.environment(), check=True)

    def verdict(*options):
        done = subprocess.run(["obj_dir/Vharq_tb", *options], cwd=tmp_path, capture_output=True)
        return done.returncode == 0, b"PASS" in done.stdout

    assert verdict() == (True, True)
    assert verdict("+finish") == (False, False)
    flip(tmp_path / "generic/tx1_samples.hex", -1)
    assert verdict() == (False, False)

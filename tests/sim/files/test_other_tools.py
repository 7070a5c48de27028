"""Files as MATLAB, Octave, NumPy, pandas, GNU Radio and C save them: read right, or refused."""

import io
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harq_golden import HarqError
from harq_sim import load_bits, load_soft, load_symbols
from sampling import examples

BITS = [0, 1, 1, 0, 1, 0]
SYMBOLS = [0.5 - 1j, -2 + 0.25j, 3j]
MIF = "WIDTH=8;\nDEPTH={};\nCONTENT BEGIN\n0 : 6a 80;\n{}\nEND;\n"


def octave(kind, shape, values, name="x"):
    size = "ndims: 2\n {} {}" if "int" in kind or "bool" in kind else "rows: {}\n# columns: {}"
    return f"# name: {name}\n# type: {kind}\n# {size.format(*shape)}\n{values}\n\n\n"


def column(*values):
    return "".join(f"{value}\n" for value in values)


@pytest.mark.parametrize("length", [None, 6])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.m", "x = [0 1 1 0 1 0];"),
        ("a.m", "% bits\nclear all\ntx_2 = [0,1,1 ...\n 0,1,0]';\n"),
        ("a.m", "x = logical([0;1;1;0;1;0]);"),
        ("a.m", "x = [false true true; false true false];"),
        ("a.py", "import numpy as np\nx = np.array([0, 1, 1,\n  0, 1, 0], dtype=np.uint8)\n"),
        ("a.py", "x = [\n    0, 1, 1,\n    0, 1, 0,\n]"),
        ("a.txt", "[[0], [1], [1], [0], [1], [0]]"),
        ("a.txt", "# Created by Octave 9.2.0\n" + octave("matrix", (1, 6), " 0 1 1 0 1 0")),
        ("a.txt", octave("bool matrix", (6, 1), column(*BITS))),
        ("a.txt", octave("uint8 matrix", (2, 3), column(0, 0, 1, 1, 1, 0))),
        ("a.txt", "# name: run 1\n# name: run 2\n011010"),
        ("a.csv", ",0\n" + column(*(f"{n},{bit}" for n, bit in enumerate(BITS)))),
        ("a.csv", ";bit\n" + column(*(f"{n};{bit}" for n, bit in enumerate(BITS)))),
        ("a.tsv", "\t0\n" + column(*(f"{n}\t{bit}" for n, bit in enumerate(BITS)))),
        ("a.csv", column("bit", *BITS)),
        ("a.csv", column("Var1", *map(bool, BITS))),
        ("a.u8", bytes(BITS)),
        ("a.h", "#define N (44 + 7) / 8\nenum { M = N };\nchar a[M] = {0, 1, 1, 0, 1, 0};"),
    ],
)
def test_bits(write, name, text, length):
    assert load_bits(write(text, name), length).tolist() == BITS


@pytest.mark.parametrize("length", [None, 3])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.iq", "0.5-1i\n-2+0.25i\n0+3i\n"),
        ("a.iq", "x =\n\n   0.5000 - 1.0000i  -2.0000 + 0.2500i   0.0000 + 3.0000i\n"),
        ("a.iq", "0,5-1i;-2+0,25i;3i"),
        ("a.iq", " (5.0e-01+-1.0e+00j)\n (-2.0e+00+2.5e-01j)\n (0.0e+00+3.0e+00j)\n"),
        ("a.iq", octave("complex matrix", (1, 3), " (0.5,-1) (-2,0.25) (0,3)")),
        ("a.m", "x = [0.5-1i, -2+0.25i, 3i].';"),
        ("a.m", "x = [0.5,-1;-2,0.25;0,3];"),
        ("a.m", "x = [0.5 -2 0; -1 0.25 3]';"),
        ("a.py", "[(0.5, -1), (-2, 0.25), (0, 3)]"),
        ("a.csv", ",0\n0,(0.5-1j)\n1,(-2+0.25j)\n2,3j\n"),
        ("a.csv", ",0,1\n0,0.5,-1.0\n1,-2.0,0.25\n2,0.0,3.0\n"),
        ("a.csv", ",I,Q\n0,0.5,-1.0\n1,-2.0,0.25\n2,0.0,3.0\n"),
        ("a.cf32", np.array(SYMBOLS, "<c8").tobytes()),
        ("a.cfile", np.array(SYMBOLS, "<c8").tobytes()),
    ],
)
def test_symbols(write, name, text, length):
    assert load_symbols(write(text, name), length).tolist() == SYMBOLS


def test_raw_floats_and_shorts(write):
    values = np.array([-3, 2, 1, -8])
    assert load_soft(write(values.astype("<f4").tobytes(), "a.f32")).tolist() == [-3, 2, 1, -8]
    shorts = write(values.astype("<i2").tobytes(), "capture")
    assert load_symbols(shorts, file_type="ci16").tolist() == [-3 + 2j, 1 - 8j]


@pytest.mark.parametrize("text", ["[1,2;3,4]", "x = [1,2\n3,4];", "[[1,2],[3,4]]", "[1,2,3,4]"])
def test_a_comma_within_brackets_separates(write, text):
    assert load_symbols(write(text, "a.iq")).tolist() == [1 + 2j, 3 + 4j]
    assert load_soft(write(text, "a.llr")).tolist() == [1, 2, 3, 4]


def saved(values, **options):
    np.savetxt(text := io.StringIO(), values, **options)
    return text.getvalue()


WRITERS = [
    saved,
    str,
    repr,
    lambda values: str(values.tolist()),
    lambda values: saved(values[None], delimiter=","),
    lambda values: saved(values[:, None].view(float), delimiter=",", header="I,Q"),
]
QUARTERS = st.integers(-4000, 4000).map(lambda n: n / 4)


@examples(60)
@given(st.lists(st.builds(complex, QUARTERS, QUARTERS), min_size=1, max_size=40))
def test_what_numpy_and_python_print_reads_back(tmp_path_factory, symbols):
    path = tmp_path_factory.mktemp("printed") / "a.iq"
    for writer in WRITERS:
        path.write_text(writer(np.array(symbols)))
        assert load_symbols(path, len(symbols)).tolist() == symbols, path.read_text()


TWO = octave("matrix", (1, 3), " 0 1 1") + "# name: rv\n# type: scalar\n0\n"


@pytest.mark.parametrize(
    ("load", "name", "text", "cause"),
    [
        (load_bits, "a.txt", TWO, r":8: the file holds 2 variables \(x, rv\)"),
        (load_bits, "a.txt", column(*(f'"{line}",,' for line in TWO.splitlines())), "x, rv"),
        (load_bits, "a.m", "x = [0 1 1];\nrv = 0;", r":2: .*\(x, rv\)"),
        (load_symbols, "a.m", "re = [1 2 3]; im = [4 5 6];", r"\(re, im\)"),
        (load_bits, "a.txt", octave("matrix", (1, 4), " 0 1 1"), "3 values are not the matrix"),
        (load_soft, "a.txt", "# name: x\n# type: range\n-3 3 1", "Octave saved a range"),
        (load_bits, "a.txt", str(np.ones(2000, int)), "values that were left out"),
        (load_bits, "a.m", "0 1\n[1 0]", ":1: .*outside the brackets"),
        (load_symbols, "a.m", "x = [1+2i 3+4i]';", "conjugates"),
        (load_symbols, "a.iq", "1 2\n3 4j", ":2: '4j' mixes real and complex"),
        (load_symbols, "a.iq", "[1 2 3 4;5 6 7 8]", "all I and all Q"),
        (load_symbols, "a.iq", "1,2,3,4;5,6,7,8", "all I and all Q"),
        (load_symbols, "a.iq", "[[1 2\n3 4]\n[5 6\n7 8]]", "all I and all Q"),
        (load_symbols, "a.iq", np.array(SYMBOLS, "<c8").tobytes(), "--file-type cf32"),
        (load_symbols, "a.cf32", "0.5 -1\r\n", "holds text"),
        (load_symbols, "a.cf32", bytes(12), "ends within a sample"),
        (load_bits, "a.csv", column(0, *BITS), ":1: .*pandas.*--tb-size"),
        (load_bits, "a.CSV", column("Saved by pandas", "", '"0"', *BITS), ":3: .*pandas"),
        (load_soft, "a.csv", column(0, 1.5, -2.0), "pandas"),
        (load_symbols, "a.csv", "0,1\n0.5,-1.0\n", "pandas"),
        (load_bits, "a.h", "#define N 18\nuint8_t a[N] = {0x5a};", "1 values do not fill"),
        (load_bits, "a.h", "const int n = 9u;\nuint8_t a[2*n] = {0x5a};", "do not fill"),
        (load_bits, "a.h", '#include "n.h"\nuint8_t a[N] = {0x5a};', "does not tell .* 'N'"),
        (load_bits, "a.h", "#define N N+N+N+N+N\nuint8_t a[N] = {0x5a};", "does not tell"),
        (load_bits, "a.hex", ":020000006A8014\n:00000001FF\n", ":1: this is Intel HEX"),
        (load_bits, "a.mif", MIF.format(4, "[2..3] : 0;"), "fill the memory; .*--tb-size"),
        (load_bits, "a.mif", MIF.format(6, "2 : 0 0 0 0;"), "fill the memory"),
    ],
)
def test_what_could_be_misread_is_refused(write, load, name, text, cause):
    with pytest.raises(HarqError, match=cause):
        load(write(text, name))


def test_the_block_size_settles_a_header_and_a_filled_memory(write):
    assert load_bits(write(column(*BITS), "a.csv"), 6).tolist() == BITS
    with pytest.raises(HarqError, match="line 1 seems to be the header of pandas"):
        load_bits(write(column(0, *BITS), "a.csv"), 6)
    filled = write(MIF.format(256, "[2..ff] : 00;"), "a.mif")
    assert load_bits(filled, 9).tolist() == [0, 1, 1, 0, 1, 0, 1, 0, 1]
    assert load_soft(filled, 3).tolist() == [0x6A, -128, 0]
    with pytest.raises(HarqError, match="23 zeros follow the block of 9 bits"):
        load_bits(write("6a 80 00 00", "a.hex"), 9)


def test_a_dump_in_csv_may_start_with_zero(harq, write):
    fmt = "--modulation qpsk --codes 1 --xrv 0"
    for payload in range(2, 20):
        path = write(f"{payload:b}", "payload.bits")
        if (bits := "".join(harq(f"encode {fmt}", path).out.split()))[0] == "0":
            break
    assert harq(f"check {fmt} --payload", path, write(column(*bits), "a.csv")).code == 0
    headed = harq(f"check {fmt} --payload", path, write(column(0, *bits), "a.csv"))
    assert (headed.code, "header of pandas" in headed.err) == (2, True)


def test_a_recording_whose_name_has_a_dot(write, tmp_path):
    for name, value in ("cap", 1), ("cap.01", 2):
        write(json.dumps({"global": {"core:datatype": "ci8"}}), f"{name}.sigmf-meta")
        write(bytes([value, 0]), f"{name}.sigmf-data")
    assert load_symbols(tmp_path / "cap.01", file_type="sigmf").tolist() == [2]

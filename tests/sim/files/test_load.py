"""Each form as other tools write it. The expected values are worked out by hand."""

import json
import struct
import tracemalloc
import zlib

import numpy as np
import pytest
import scipy.io
import sigmf

from harq_golden import HarqError
from harq_sim.files import load_bits, load_soft, load_symbols

COE = "; a ROM\nMEMORY_INITIALIZATION_RADIX = {}; why\nmemory_initialization_vector=\n{}"
MIF = "% a\nROM %\nDEPTH = {};\nWIDTH = {}; -- bits\nDATA_RADIX = {};\nCONTENT\nBEGIN\n{}\nEND;\n"
SAVINGS = {
    "plain": str.encode,
    "crlf": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.upper().encode("utf-16"),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize(
    ("name", "text", "options"),
    [
        ("a.txt", "1011 0001 11", {}),
        ("a.hex", "b1\nc0\n", {}),
        ("a.memh", "// 0x00000000\n@0 8d 3", {"bit_order": "lsb", "word_width": 8}),
        ("a.hex", "16 07", {"word_width": 5}),
        ("a.dat", "2c 1c", {"word_width": 6, "file_type": "HEX"}),
        ("a.memb", "01101\n11100\n", {"bit_order": "lsb"}),
        ("a.coe", COE.format(16, "b1,\n; half\nc0;\n"), {}),
        ("a.coe", COE.format(2, "10110 00111\n;"), {}),
        ("a.coe", COE.format(10, "177, 192;"), {"word_width": 8}),
        ("a.mif", MIF.format(2, 5, "UNS", "1 : 7;\n0 : 22;"), {}),
        ("a.mif", MIF.format(10, 1, "BIN", "[0..9] : 1;\n1 : 0; 4 : 0 0 0;"), {}),
        ("a.h", "/* x[] = {1}; */\nconst uint8_t x[2] = {0xb1u, 0xC0,};", {}),
        ("a.c", "char x[] = {1,0,1,1,0, // five\n0,0,1,1,1};", {}),
    ],
)
def test_bits(write, saving, name, text, options):
    path = write(SAVINGS[saving](text), name)
    assert load_bits(path, 10, **options).tolist() == [1, 0, 1, 1, 0, 0, 0, 1, 1, 1]


def test_without_a_length_the_padding_stays(write):
    assert load_bits(write("2c 30", "a.hex"), word_width=6).tolist() == [*map(int, "101100110000")]


@pytest.mark.parametrize("length", [None, 4])
@pytest.mark.parametrize(
    ("name", "text", "width"),
    [
        ("a.llr", "-3 31 -32 0", None),
        ("a.hex", "3d 1f 20 00", 6),
        ("a.hex", "FD 1F E0 0", 8),
        ("a.memb", "111101 011111 100000 000000", None),
        ("a.coe", COE.format(16, "3d,1f,20,00;"), 6),
        ("a.coe", COE.format(10, "-3,31,-32,0;"), None),
        ("a.mif", MIF.format(4, 6, "HEX", "0: 3D 1F 20 00;"), None),
        ("a.mif", MIF.format(4, 6, "DEC", "0: -3 31 -32 0;"), 6),
        ("a.h", "int8_t a[] = {-3, 31, -32, 0};", None),
    ],
)
def test_soft_values(write, name, text, width, length):
    assert load_soft(write(text, name), length, soft_width=width).tolist() == [-3, 31, -32, 0]


@pytest.mark.parametrize(
    ("name", "text", "width"),
    [
        ("a.iq", "I,Q\n-3, 2\n1, -8", None),
        ("a.hex", "2d 81", 4),
        ("a.memb", "00101101 10000001", None),
        ("a.mif", MIF.format(2, 8, "HEX", "0: 2d 81;"), None),
        ("a.h", "short a[2][2] = {{-3, 2}, {1, -8}};", None),
    ],
)
def test_samples(write, name, text, width):
    assert load_symbols(write(text, name), iq_width=width).tolist() == [-3 + 2j, 1 - 8j]


@pytest.mark.parametrize(
    ("load", "values", "expected"),
    [
        (load_bits, [True, False, True], [1, 0, 1]),
        (load_bits, [[1.0], [0.0], [1.0]], [1, 0, 1]),
        (load_soft, np.array([-3, 2, 0], ">i2"), [-3, 2, 0]),
        (load_symbols, [1j, 2, -3], [1j, 2, -3]),
        (load_symbols, np.asfortranarray([[0, 1], [2, 0], [-3, 0]]), [1j, 2, -3]),
    ],
)
def test_arrays(tmp_path, load, values, expected):
    np.save(tmp_path / "a.npy", values)
    scipy.io.savemat(tmp_path / "a.mat", {"x": values}, do_compression=True)
    assert load(tmp_path / "a.npy", 3).tolist() == load(tmp_path / "a.mat").tolist() == expected


@pytest.mark.parametrize(
    ("load", "values", "cause"),
    [
        (load_bits, [1, 2, 0], "value 2 is 2, not 0 or 1"),
        (load_bits, [1, 0], "holds 2 bits, but the format needs 3"),
        (load_bits, [[1, 0], [0, 1]], "holds a matrix"),
        (load_bits, ["1", "0", "1"], "no array of numbers"),
        (load_soft, [1, np.nan, 2], "value 2 is not a finite number"),
        (load_soft, [1, 0, 1], "holds bits"),
        (load_soft, [1j, 0, 1], "complex"),
        (load_symbols, [1, 2, 3], "two columns"),
    ],
)
def test_wrong_arrays(tmp_path, load, values, cause):
    np.save(tmp_path / "a.npy", values)
    scipy.io.savemat(tmp_path / "a.mat", {"x": values})
    for path in tmp_path.iterdir():
        with pytest.raises(HarqError, match=cause):
            load(path, 3)
        path.write_bytes(path.read_bytes()[:-9])
        with pytest.raises(HarqError, match="not a whole"):
            load(path, 3)


def test_two_matlab_variables_are_refused(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"x": [1], "y": [0]})
    with pytest.raises(HarqError, match="2 variables"):
        load_bits(tmp_path / "a.mat")


def packed_mat(kind, shape, name_size, body_type, body_size):
    """A compressed level 5 MAT-file of one variable, whose name and body are all zeros."""
    flags = struct.pack("<4I", 6, 8, kind, 0) + struct.pack("<4I", 5, 8, *shape)
    parts = struct.pack("<II", 1, name_size), bytes(name_size)
    parts += struct.pack("<II", body_type, body_size), bytes(body_size)
    element = flags + b"".join(parts)
    data = zlib.compress(struct.pack("<II", 14, len(element)) + element, 1)
    return b"MATLAB 5.0".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(data)) + data


HUGE = 2**26
SWOLLEN = {
    "struct.mat": lambda path: scipy.io.savemat(
        path, {"x": {"field": np.zeros(HUGE, "u1")}}, do_compression=True
    ),
    "row.mat": lambda path: scipy.io.savemat(
        path, {"x": np.zeros(HUGE, "u1")}, do_compression=True
    ),
    "false shape.mat": lambda path: path.write_bytes(packed_mat(6, (1, 1), 8, 9, HUGE)),
    "long name.mat": lambda path: path.write_bytes(packed_mat(6, (1, 1), HUGE, 9, 8)),
    "empty cells.mat": lambda path: path.write_bytes(packed_mat(1, (1, HUGE), 8, 14, 0)),
    "archive.npz": lambda path: np.savez_compressed(path, np.zeros(HUGE, "u1")),
}


@pytest.mark.parametrize("name", SWOLLEN)
def test_a_small_file_that_unpacks_to_a_huge_one_is_refused_in_little_memory(tmp_path, name):
    SWOLLEN[name](tmp_path / name)
    tracemalloc.start()
    try:
        with pytest.raises(HarqError, match=r"unpacks to more than|, a cell|not a whole \.npy"):
            load_soft(tmp_path / name, file_type="mat" if name.endswith("mat") else "npy")
        assert tracemalloc.get_traced_memory()[1] < HUGE / 2
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("place", [176, 177, 180, 224])
def test_a_damaged_tag_in_a_mat_file_is_refused(tmp_path, place):
    """These are the types of the real and the imaginary part, and the size of the first."""
    scipy.io.savemat(path := tmp_path / "a.mat", {"x": np.arange(5) + 1j})
    data = bytearray(path.read_bytes())
    data[place] = 8
    path.write_bytes(data)
    with pytest.raises(HarqError, match="not a whole MAT-file"):
        load_symbols(path)


@pytest.mark.parametrize("options", [{"do_compression": True}, {"format": "4"}])
def test_the_longest_row_in_a_mat_file(tmp_path, options):
    values = np.arange(2**18) * (1 - 2j)
    scipy.io.savemat(tmp_path / "a.mat", {"x": values}, **options)
    assert np.array_equal(load_symbols(tmp_path / "a.mat"), values)


def test_a_recording_by_the_sigmf_library(tmp_path):
    data, meta = tmp_path / "a.sigmf-data", tmp_path / "a.sigmf-meta"
    np.array([0.5 - 1j, 2j], "<c8").tofile(data)
    sigmf.SigMFFile(data_file=data, global_info={"core:datatype": "cf32_le"}).tofile(meta)
    assert load_symbols(meta).tolist() == load_symbols(data, 2).tolist() == [0.5 - 1j, 2j]
    data.write_bytes(bytes(16))
    with pytest.raises(HarqError, match="SHA-512"):
        load_symbols(meta)
    meta.write_text(json.dumps({"global": {"core:datatype": "ci8", "core:num_channels": 2}}))
    with pytest.raises(HarqError, match="one channel"):
        load_symbols(meta)


@pytest.mark.parametrize(
    ("load", "name", "text", "options", "cause"),
    [
        (load_soft, "a.hex", "3d 1f", {}, "a.hex: the sign .* give --soft-width"),
        (load_soft, "a.coe", COE.format(10, "61, 31;"), {}, "give --soft-width"),
        (load_soft, "a.hex", "1f\nfd", {"soft_width": 6}, "a.hex:2: 'fd' does not fit in 6"),
        (load_soft, "a.memb", "111101\n000001", {"soft_width": 8}, ":2: .* padded to 6 bits"),
        (load_soft, "a.memb", "111101\n1", {}, ":2: .* leading zeros"),
        (load_soft, "a.hex", "1f\nxx", {"soft_width": 8}, ":2: 'xx' holds an unknown"),
        (load_soft, "a.h", "int a[] = {-3,\n200};", {"soft_width": 8}, ":2: '200' does not fit"),
        (load_soft, "a.mem", "10 20", {}, "could be hex or binary"),
        (load_soft, "a.bits", "1 0", {}, "not .bits"),
        (load_soft, "a.mif", MIF.format(1, 6, "HEX", "0:3d;"), {"soft_width": 8}, "of 6 bits"),
        (load_symbols, "a.hex", "2d 81", {}, "give --iq-width"),
        (load_symbols, "a.iq", "2\n3\n4", {}, ":3: the last I lacks"),
        (load_bits, "a.bits", "10", {"word_width": 2}, "--word-width is for"),
        (load_bits, "a.coe", COE.format(16, "b1,\nc0"), {}, ":5: the file ends too early"),
        (load_bits, "a.coe", COE.format(16, "b1; c0;"), {}, ":4: expected nothing after"),
        (load_bits, "a.coe", COE.format(16, "b1,\n,c0;"), {}, ":5: a value is missing"),
        (load_bits, "a.coe", COE.format(2, "10,\n12;"), {}, ":5: '12' is not a binary"),
        (load_bits, "a.coe", COE.format(10, "17;"), {}, "give --word-width"),
        (load_bits, "a.coe", COE.format(8, "17;"), {}, ":2: expected memory_init"),
        (load_bits, "a.mif", "0101\n1100", {}, "--file-type memb"),
        (load_bits, "a.mif", MIF.format(3, 4, "HEX", "0:1; 2:1;"), {}, "word 1 of 3 has no"),
        (load_bits, "a.mif", MIF.format(1, 4, "HEX", "0:1;\n0:2;"), {}, ":9: .* given twice"),
        (load_bits, "a.mif", MIF.format(1, 4, "HEX", "0:1 2;"), {}, ":8: .* DEPTH of 1"),
        (load_bits, "a.mif", MIF.format(1, 4, "HEX", "0:1f;"), {}, ":8: '1f' does not fit"),
        (load_bits, "a.mif", MIF.format(10**8, 4, "HEX", ""), {}, ":3: DEPTH must be"),
        (load_bits, "a.h", "int a[] = {1};\nint b[] = {0};", {}, "holds 2 arrays"),
        (load_bits, "a.h", "int a[3] = {1, 0};", {}, "do not fill"),
        (load_bits, "a.h", "int a[] = {1,\n010};", {"word_width": 8}, ":2: '010' is not"),
        (load_bits, "a.h", "int a[] = {0x10,\n10};", {}, ":2: '10' is not hexadecimal"),
        (load_bits, "a.h", "int a[] = {1,\n#if 0\n1,\n#endif\n};", {}, ":2: '#if'"),
    ],
)
def test_what_is_doubtful_is_refused(write, load, name, text, options, cause):
    with pytest.raises(HarqError, match=cause):
        load(write(text, name), **options)

"""Each form that docs/files.md accepts, or that a release's did, with the values that it means."""

import json

import numpy as np
import pytest

from harq_sim import load_bits, load_soft, load_symbols

BITS = [1, 0, 1, 1, 0, 0, 0, 1, 1, 1]
COE = "memory_initialization_radix={};\nmemory_initialization_vector=\n{};\n"
MIF = "WIDTH={};\nDEPTH={};\nADDRESS_RADIX={};\nDATA_RADIX={};\nCONTENT BEGIN\n{}\nEND;\n"

TYPES_OF_BITS = [
    ("a.bits", "1011000111", {}),
    ("a.txt", "0b1011 0b00 0B0111", {}),
    ("a.any", "0x1 0x0 0x1 0x1 0x0 0x0 0x0 0x1 0x1 0x1", {}),
    ("a.bits", "".join(f"   {bit:.7e}\n" for bit in BITS), {}),
    ("a.bits", "@0\n10110\n@1\n00111", {}),
    ("a.bits", "1_0110_0011_1", {}),
    ("a.hex", "0xB1 0Xc0", {}),
    ("a.hex", "b_1\n@1 c0", {}),
    ("a.hex", "b1 c", {}),
    ("a.hex", "\n".join(map(str, BITS)), {}),
    ("a.memh", "16 7", {"word_width": 5}),
    ("a.hex", "8d 03", {"bit_order": "lsb"}),
    ("a.hex", "// 10 bits in words of 8, lsb first\n8d\n03", {}),
    ("a.memb", "@0 10110\n@1 00111", {}),
    ("a.mif", "10110\n00111\n", {"file_type": "memb"}),
    ("a.coe", COE.format(2, "10110,\n00111"), {}),
    ("a.coe", COE.format(10, "22 7"), {"word_width": 5}),
    ("a.coe", COE.format(16, "B1, C0"), {}),
    ("a.mif", MIF.format(5, 2, "BIN", "BIN", "0 : 10110;\n1 : 111;"), {}),
    ("a.mif", MIF.format(5, 2, "OCT", "OCT", "0 : 26 7;"), {}),
    ("a.mif", MIF.format(5, 2, "DEC", "DEC", "0 : -10;\n1 : 7;"), {}),
    ("a.mif", MIF.format(1, 10, "UNS", "UNS", "[0..9] : 1;\n1 : 0;\n[4..6] : 0;"), {}),
    ("a.mif", MIF.format(8, 2, "HEX", "HEX", "[0..1] : B1 C0;"), {}),
    ("a.h", "const uint8_t a[] = {0xb1, 0xc0};", {}),
    ("a.h", "#define N 2\nconst uint8_t a[N] = {0xb1, 0xc0};", {}),
    ("a.c", "unsigned char a[2] = {177, 192};", {"word_width": 8}),
]


@pytest.mark.parametrize(("name", "text", "options"), TYPES_OF_BITS)
def test_each_type_of_bits(write, name, text, options):
    assert load_bits(write(text, name), len(BITS), **options).tolist() == BITS


SAMPLES = {
    "a.bits": (load_bits, [["1", "0"], ["0", "1"], ["1", "1"]], [1, 0, 0, 1, 1, 1]),
    "a.memb": (load_bits, [["10", "01"], ["11", "00"], ["01", "10"]], [*map(int, "100111000110")]),
    "a.hex": (load_bits, [["a", "3"], ["7", "f"], ["5", "1"]], [*map(int, f"{0xA37F51:b}")]),
    "a.llr": (
        load_soft,
        [["-1.5", "2e1"], ["+3", "-.25"], ["1_0", "7."]],
        [-1.5, 20, 3, -0.25, 10, 7],
    ),
    "a.iq": (load_symbols, [["-1.5", "2"], ["3", "-4"], ["0", "7"]], [-1.5 + 2j, 3 - 4j, 7j]),
}


def joined(rows, between=" ", end="\n"):
    return "".join(between.join(row) + end for row in rows)


def quoted(rows):
    return [[f'"{cell}"' for cell in row] for row in rows]


LAYOUTS = {
    **{f"between {mark!r}": (lambda r, m=mark: joined(r, m)) for mark in (*" \t,;", ", ", " ; ")},
    **{f"end {end!r}": (lambda r, e=end: joined(r, end=e)) for end in ("\r\n", "\r", " ", "\n\n")},
    **{
        f"comment {mark}": (lambda r, m=mark: f"{m} 1 0\n" + joined(r, end=f" {m} 1, [0]\n"))
        for mark in ("#", "//", "%", "--")
    },
    **{
        encoding: (lambda r, e=encoding: ("# µ\n" + joined(r)).encode(e))
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252")
    },
    **{
        f"marked {encoding}": (lambda r, e=encoding: ("\ufeff" + joined(r)).encode(e))
        for encoding in ("utf-16-be", "utf-32-be")
    },
    **{e: (lambda r, e=e: joined(r).encode(e)) for e in ("utf-16-le", "utf-16-be")},
    "one a line": lambda rows: joined(rows, "\n"),
    "mixed separators": lambda rows: joined(rows, ", ", ";\n"),
    "block comments": lambda rows: "/* 1\n0 */\n" + joined(rows, "/* 1 */"),
    "quotes": lambda rows: joined(quoted(rows), ","),
    "quotes and spaces": lambda rows: joined(quoted(rows)),
    "brackets": lambda rows: f"[{joined(rows, end=' ')}]",
    "brackets and commas": lambda rows: f"[{joined(rows, ', ', ', ')[:-2]}]\n",
    "brackets and rows": lambda rows: f"[\n{joined(rows, end=';' + chr(10))}];\n",
    "upper case": lambda rows: joined(rows).upper(),
    "twenty titles": lambda rows: "Some title\n" * 19 + "first,second\n" + joined(rows, ","),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_each_layout(write, name):
    load, rows, values = SAMPLES[name]
    for layout, make in LAYOUTS.items():
        for length in None, len(values):
            assert load(write(make(rows), name), length).tolist() == values, layout


@pytest.mark.parametrize(
    "text",
    ["-1,5;2\n3;0,25", "-1,5\t2,0\n3\t0,25", '"-1,5","2"\n3,"0,25"', '"-1,5" "2" "3" "0,25"'],
)
def test_decimal_commas(write, text):
    assert load_soft(write(text, "a.llr")).tolist() == [-1.5, 2, 3, 0.25]
    assert load_symbols(write(text, "a.iq")).tolist() == [-1.5 + 2j, 3 + 0.25j]


@pytest.mark.parametrize(
    ("name", "text", "width"),
    [
        ("a.hex", "3d 02 1 38", 6),
        ("a.memb", "111101 000010 000001 111000", None),
        ("a.coe", COE.format(10, "-3, 2, 1, -8"), None),
        ("a.mif", MIF.format(6, 4, "HEX", "HEX", "0 : 3d 2 1 38;"), None),
        ("a.h", "int a[] = {-3, 2, 1, -8};", None),
    ],
)
def test_a_word_holds_a_soft_value(write, name, text, width):
    assert load_soft(write(text, name), soft_width=width).tolist() == [-3, 2, 1, -8]


@pytest.mark.parametrize(
    ("name", "text", "width"),
    [
        ("a.hex", "2d 81", 4),
        ("a.memb", "00101101 10000001", None),
        ("a.h", "int a[] = {-3, 2, 1, -8};", None),
    ],
)
def test_a_word_holds_i_below_q(write, name, text, width):
    assert load_symbols(write(text, name), iq_width=width).tolist() == [-3 + 2j, 1 - 8j]


@pytest.mark.parametrize(
    ("datatype", "dtype"),
    [
        *(("cf32_le", "<f4"), ("cf64_be", ">f8")),
        *(("ci8", "i1"), ("ci16_le", "<i2"), ("ci32_be", ">i4")),
    ],
)
def test_each_type_of_recording(write, datatype, dtype):
    meta = write(json.dumps({"global": {"core:datatype": datatype}}), "a.sigmf-meta")
    data = write(np.array([-3, 2, 1, -8], dtype).tobytes(), "a.sigmf-data")
    assert load_symbols(meta).tolist() == load_symbols(data).tolist() == [-3 + 2j, 1 - 8j]

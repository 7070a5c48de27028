"""Files that look like another kind, and would give wrong values if they were taken for it."""

from contextlib import suppress

import numpy as np
import pytest

from harq_golden import HarqError
from harq_sim.files import load_bits, load_soft, load_symbols
from harq_sim.vectors.generation.case_lists import read_cases

HSET = "--preset hset1-16qam"


@pytest.mark.parametrize("length", [28, 60, 90, 330, 3202])
def test_words_without_leading_zeros_are_never_misread(write, length):
    rng = np.random.default_rng(length)
    for _ in range(150):
        bits = rng.integers(2, size=length)
        digits = "".join(map(str, bits)).ljust(64 + (length - 1) // 32 * 32, "0")
        words = [int(digits[n : n + 32], 2) for n in range(0, max(length, 33), 32)]
        path = write("".join(f"{word:x}\n" for word in words), "bare.hex")
        with suppress(HarqError):
            assert np.array_equal(load_bits(path, length), bits)
        if length > 32:
            assert np.array_equal(load_bits(path, length, word_width=32), bits)


@pytest.mark.parametrize("length", [None, 40])
def test_a_one_bit_memory_dumped_in_hex(write, length):
    bits = [0, 1, 1, 0, 1] * 8
    assert load_bits(write("\n".join(map(str, bits)), "bits.hex"), length).tolist() == bits


def test_a_c_array_keeps_to_its_type(write):
    narrow = write("const uint32_t p[2] = {0x12, 0x34};", "p.h")
    with pytest.raises(HarqError, match=r"p\.h:1: '0x12' has 8 bits, but the array is of uint32_t"):
        load_bits(narrow)
    assert len(load_bits(narrow, word_width=32)) == 64
    with pytest.raises(HarqError, match="'200' does not fit in 8 signed bits"):
        load_soft(write("const int16_t p[] = {100, 200, 3};", "s.h"), soft_width=8)


@pytest.mark.parametrize(
    "heading",
    [
        *("# Q I", "rx_q,rx_i", "Q (V), I (V)", "imag real", "Qout Iout", "sampleQ,sampleI"),
        *("Quadrature,In-phase", "Q,I\nV,V", "Q I\n=== ===", "Q I\n# run 7"),
    ],
)
def test_q_before_i_is_refused(write, heading):
    with pytest.raises(HarqError, match=":1: the heading puts Q before I"):
        load_symbols(write(f"{heading}\n0.5 -1\n1 2\n3 4\n", "a.iq"), 3)
    assert load_symbols(write("# rx_i rx_q\n0.5 -1\n", "b.iq"), 1).tolist() == [0.5 - 1j]


@pytest.mark.parametrize(
    ("heading", "cause"),
    [
        ("Q0 I0 Q1 I1", "puts Q before I"),
        ("I0 I1 Q0 Q1", "does not pair I with Q"),
        ("mag phase mag phase", "names a magnitude and a phase"),
    ],
)
def test_columns_that_are_not_i_and_then_q_are_refused(write, heading, cause):
    with pytest.raises(HarqError, match=f":1: the heading {cause}"):
        load_symbols(write(f"{heading}\n1 2 3 4\n", "a.iq"), 2)


@pytest.mark.parametrize(
    "heading", ["I0 Q0 I1 Q1", "# Q15 I/Q", "# Q before I was wrong\nIout Qout", "In-phase,Quad"]
)
def test_i_and_then_q_is_read(write, heading):
    assert load_symbols(write(f"{heading}\n1 2 3 4\n", "a.iq"), 2).tolist() == [1 + 2j, 3 + 4j]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('1.5\n"1,234.5"', ":2: '1,234.5' could be two values, or have a mark for thousands"),
        ('1.5,-2\n"1,234.5",3', ":2: '1,234.5' could be two values"),
        ("1.5\n1,234.5\n2", ":2: '1,234.5' could be two values"),
        ("1,5;-2,25\n1.234,5;7", ":2: '1.234,5' could be two values"),
        ("1,5;-2\n1\u00a0234,5;7", ":2: the space in .* could be for thousands"),
        ("2.5;-1\n1,5;3", ":2: the comma in '1,5' could be a decimal comma"),
        ("2.5\n1,5\n3", ":2: the comma in '1,5' could be a decimal comma"),
    ],
)
def test_a_mark_within_a_number_does_not_split_it(write, content, message):
    with pytest.raises(HarqError, match=message):
        load_soft(write(content, "a.llr"))


def test_commas_on_every_line_beside_points_are_separators(write):
    assert load_soft(write("1,234.5\n1.234,5", "a.llr")).tolist() == [1, 234.5, 1.234, 5]


@pytest.mark.parametrize("step", [2, 4])
def test_a_column_of_word_or_byte_addresses_is_no_data(write, step):
    dump = "".join(f"{row * step:04x} 12ab 34cd\n" for row in range(5))
    with pytest.raises(HarqError, match=":1: the first column could be values or count"):
        load_bits(write(dump, "a.hex"))


@pytest.mark.parametrize("name", ["a.hex", "a.bits"])
def test_lone_bits_with_a_prefix(write, name):
    bits = [0, 1, 1, 0, 1] * 8
    assert load_bits(write("\n".join(map(hex, bits)), name)).tolist() == bits


def test_an_empty_cell_is_a_blank_row_only_above_the_header(write):
    assert load_bits(write('Report\n""\nbit\n1\n0\n', "a.bits")).tolist() == [1, 0]
    with pytest.raises(HarqError, match=":2: a value is missing between the quotes"):
        load_bits(write('bit\n""\n1\n0\n', "a.bits"))


@pytest.mark.parametrize(
    ("c_type", "width"),
    [("unsigned char", 8), ("short int", 16), ("unsigned", 32), ("unsigned long long", 64)],
)
def test_a_c_array_of_a_plain_type_keeps_to_it(write, c_type, width):
    with pytest.raises(HarqError, match=f"'0x2' has 4 bits, but the array is of u?int{width}_t"):
        load_bits(write(f"{c_type} p[] = {{0x2, 0xf}};", "p.h"))
    whole = write(f"int n;\n{c_type} p[] = {{0x{1:0{width // 4}x}}};", "p.h")
    assert load_bits(whole).tolist() == [0] * (width - 1) + [1]


def test_values_after_the_last_semicolon_of_a_coe_file_are_no_comment(write):
    start = "memory_initialization_radix=16;\nmemory_initialization_vector=8 1;"
    with pytest.raises(HarqError, match=":2: expected nothing after the semicolon"):
        load_bits(write(f"{start} 56 78;\n", "a.coe"))
    assert load_bits(write(f"{start} a remark\n", "a.coe")).tolist() == [1, 0, 0, 0, 0, 0, 0, 1]


def test_thousands_are_no_list(write):
    rows = "name;channel;modulation;n_data;tb_size;xrv\nA;generic;qpsk;4,800;100;0 2\n"
    with pytest.raises(HarqError, match=":2: n_data: the mark in '4,800'"):
        read_cases(write(rows, "cases.csv"))


@pytest.mark.parametrize(
    "row",
    [
        *(f"{name},hset4,2" for name in ("#1 first", "# 2", "%BLER", "//a", "-- b", " #", "#N/A")),
        *("#1,hset4", "#1,hset4,", '#1,hset4,"0,2"', "#1,hset4,0,9600"),
    ],
)
def test_a_row_that_looks_like_a_comment_is_not_dropped(write, row):
    with pytest.raises(HarqError, match=r":3: .* could be a row or a comment; put its first cell"):
        read_cases(write(f"name,preset,xrv\na,hset4,0\n{row}\n", "cases.csv"))
    with pytest.raises(HarqError, match=r":1: .* could be a row or a title"):
        read_cases(write(f"early,hset4,0\nname,preset,xrv\n{row}\n", "cases.csv"))


def test_a_title_or_a_comment_may_have_commas_and_numbers(write):
    rows = "HARQ cases, release 6, 2024\nname,preset,xrv\n# my cases, rev 2, from Bob\na,hset4,0\n"
    assert [case.name for case in read_cases(write(rows, "cases.csv"))] == ["a"]


def test_quotes_make_a_name_and_enclosing_makes_a_comment(write):
    rows = (
        'Run 7,May 2,,\nname,preset,xrv,note\n"#1 first",hset4,0,\n/* b,hset4,1, */\n# plain, 2\n'
    )
    rows += 'Größe,hset4,0,"two\n# lines"\nlast,hset4,0,"x"\n'
    cases = read_cases(write(rows.encode("cp1252"), "cases.csv"))
    assert [case.name for case in cases] == ["#1 first", "Größe", "last"]


def test_a_null_in_a_files_name(write):
    rows = '[[case]]\npreset = "hset4"\nxrv = 0\npayload = "a\\u0000b"\n'
    with pytest.raises(HarqError, match="cannot be the name of a file"):
        read_cases(write(rows, "cases.toml"))


def test_our_own_export_checks_as_equal_and_only_in_channel_order(harq, tmp_path):
    assert harq(f"vectors {HSET} --xrv 6,2 --esn0 20 --out", tmp_path / "v").code == 0
    case = tmp_path / "v" / "case"
    inputs = [case / f"rx{n}_demapped.hex" for n in (1, 2)]
    check = f"check {HSET} --stage buffer --xrv"
    assert harq(check, "6,2 --soft", *inputs, case / "rx2_buffer.hex").code == 0
    wrong = harq(check, "6 --soft", case / "rx1_collected.hex", case / "rx1_buffer.hex")
    assert (wrong.code, "not in channel order" in wrong.err) == (2, True)


def test_narrower_inputs_are_refused_until_an_option_tells_their_width(harq, write):
    # Xrv 0 of this format sends each coded bit once, so a buffer of -2 follows from inputs of -2.
    check = "check --channel generic --modulation qpsk --n-data 132 --tb-size 16 --xrv 0"
    check += " --stage buffer --soft-width 8 --soft-file-type hex"
    files = "--soft", write("3e\n" * 132, "in.mem"), write("fe\n" * 132, "buffer.hex")
    doubted = harq(check, *files)
    assert (doubted.code, "no value is negative" in doubted.err) == (2, True)
    assert harq(check, "--input-width 6", *files).code == 0

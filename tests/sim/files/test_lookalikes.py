"""Files that look like another kind, and would give wrong values if they were taken for it."""

from contextlib import suppress

import numpy as np
import pytest

from harq_golden import HarqError
from harq_sim.files import load_bits, load_soft, load_symbols
from harq_sim.vectors.case_lists import read_cases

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


@pytest.mark.parametrize("heading", ["# Q I", "rx_q,rx_i", "Q (V), I (V)", "imag real"])
def test_q_before_i_is_refused(write, heading):
    with pytest.raises(HarqError, match=":1: the heading puts Q before I"):
        load_symbols(write(f"{heading}\n0.5 -1\n1 2\n3 4\n", "a.iq"), 3)
    assert load_symbols(write("# rx_i rx_q\n0.5 -1\n", "b.iq"), 1).tolist() == [0.5 - 1j]


def test_thousands_are_no_list(write):
    rows = "name;channel;modulation;n_data;tb_size;xrv\nA;generic;qpsk;4,800;100;0 2\n"
    with pytest.raises(HarqError, match=":2: n_data: the mark in '4,800'"):
        read_cases(write(rows, "cases.csv"))


def test_a_row_that_is_skipped_gets_a_note(write, caplog):
    rows = "early,hset4,0\nname,preset,xrv\n%BLER,hset4,2\n# 2,hset4,1\n# plain\nGröße,hset4,0\n"
    (case,) = read_cases(write(rows.encode("cp1252"), "cases.csv"))
    assert case.name == "Größe"
    assert [message.split(":")[-2] for message in caplog.messages] == ["1", "3", "4"]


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


def test_narrower_inputs_get_a_note_and_an_option(harq, write):
    # Xrv 0 of this format sends each coded bit once, so a buffer of -2 follows from inputs of -2.
    check = "check --channel generic --modulation qpsk --n-data 132 --tb-size 16 --xrv 0"
    check += " --stage buffer --soft-width 8 --soft-file-type hex"
    files = "--soft", write("3e\n" * 132, "in.mem"), write("fe\n" * 132, "buffer.hex")
    doubted = harq(check, *files)
    assert (doubted.code, "no value is negative" in doubted.err) == (1, True)
    assert harq(check, "--input-width 6", *files).code == 0

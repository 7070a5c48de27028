import numpy as np
import pytest

import outside
from harq_golden import HarqError
from harq_sim.files import load_bits
from harq_sim.files.bits import read_bits


def read_hex(path, length=None, bit_order="msb"):
    return load_bits(path, length, file_type="hex", bit_order=bit_order)


def text(bits):
    return "".join(map(str, bits))


@pytest.mark.parametrize(
    "content",
    [
        "1_0_1_1",
        "0b10 0B11",
        "1.0000000e+00\n0.0000000e+00\n1.0000000e+00\n1.0000000e+00",
        "1. 0.0 1E0 1.000000000000000000e+00",
        "1,0;0,0\n1,0000000e+00;1,00",
        "// 0x00000000\n@0\n1\n0\n@00000002 1\n1",
        "1,0\n1,1",
        "b0,b1\n1,0,,\n1,1,,",
        "1,0,1\n1,,",
    ],
)
def test_bits_as_tools_write_them(write, content):
    bits = read_bits(write(content))
    assert (text(bits), bits.dtype) == ("1011", np.uint8)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1\n2", ":2: '2' is not made of 0 and 1"),
        ("1\n-1", ":2: '-1' is not"),
        ("1\n0.5", ":2: '0.5' is not"),
        ("1\n1.0e+01", ":2: '1.0e.01' is not"),
        ("1\n10.0", ":2: '10.0' is not"),
        ("0x10", ":1: .* belong in a .hex file"),
        ("01x1\n1", ":1: .*unknown value"),
        ("1,00\n0,00", ":1: .*decimal comma or a separator"),
        ("1,1\n1,\n0,1", ":2: a value is missing"),
        ("payload = 0110\n1", ":1: .*could be a heading or hold values"),
        ("bits:0110\n1", ":1: .*could be a heading or hold values"),
        ("O110\n1", ":1: .*could be a heading or hold values"),
        ("[1] 0 1\n[3] 1", r":1: '\[1\]' is not"),
        ("1\nvalue\n1", ":2: 'value' is not"),
        ("@0\n1\n@2\n1", ":3: the address @2 should be @1"),
        ("@0\n1\n@0\n1", ":3: the address @0 should be @1"),
        ("@4\n1", ":1: the address @4 should be @0"),
    ],
)
def test_doubtful_bits_are_refused(write, content, message):
    with pytest.raises(HarqError, match=message):
        read_bits(write(content))


def test_a_known_length_settles_doubts(write):
    assert text(read_bits(write("Test vector 1\n@1\n01\n@2\n1"), 3)) == "011"
    with pytest.raises(HarqError, match=r":2: .*after 1 bits.*needs 5.*line 1 was taken as a head"):
        read_bits(write("payload 0110\n1"), 5)


@pytest.mark.parametrize("heading", ["bit", "value", "Payload of run7", "tx_data"])
def test_a_heading_that_can_hold_no_value_is_skipped(write, caplog, heading):
    assert text(read_bits(write(f"{heading}\n1\n0"))) == "10"
    assert text(read_hex(write(f"{heading}\n1e80"))) == "0001111010000000"
    assert caplog.messages == []


@pytest.mark.parametrize(
    ("read", "content"),
    [
        *((read_bits, f"{first}\n0110") for first in ("O", "l", "lOlO", "O1O1", "ab01101", "I,O")),
        *((read_hex, f"{first}\n12345678") for first in ("deadbeeg", "gg345678", "a23g5678")),
    ],
)
def test_a_heading_that_could_be_a_damaged_value_is_refused(write, read, content):
    with pytest.raises(HarqError, match=r":1: .* could be a heading or hold values"):
        read(write(content))


@pytest.mark.parametrize(
    ("content", "length", "order", "expected"),
    [
        ("0x1E 0X8_0", None, "msb", "0001111010000000"),
        ("1e 80", None, "LSB", "0111100000000001"),
        ("1e80", None, "lsb", "0000000101111000"),
        ("1e 80", 9, "msb", "000111101"),
        ("1e 01", 9, "lsb", "011110001"),
        ("1e 8", 9, "msb", "000111101"),
        ("# 9 bits in words of 5, lsb first\n18 0b", None, "lsb", "000111101"),
        ("// 9\u00a0BITS in\u00a0words  of\t8; MSB first\n1e 80", None, "msb", "000111101"),
        ("0b01", None, "msb", "0000101100000001"),
        ("data\n// 0x00000000\n@0\n1\ne\n@2\n8", None, "msb", "000111101000"),
        ("0 f\n1 f\n2 f", 24, "msb", "000011110001111100101111"),
    ],
)
def test_hex_words(write, content, length, order, expected):
    assert text(read_hex(write(content), length, order)) == expected


@pytest.mark.parametrize(
    ("content", "length", "message"),
    [
        ("1 e8 0", 16, "'e8' is 8 bits wide.*give the word width"),
        ("1e\n3\n80", None, ":2: '3' is 4 bits wide.*leading zeros"),
        ("3\n1e", None, ":2: '1e' is 8 bits wide"),
        ("1e00\n500", 24, ":2: '500' is 12 bits wide"),
        ("1e\n80", 8, ":2: the file ends after 16 bits, but the format needs 8"),
        ("1e\n80", 17, "needs 17"),
        ("1e\n01", 9, ":2: the 7 bits after the block are not all 0.*check the bit order"),
        ("1e\nff", 15, ":2: the 1 bits after the block are not all 0"),
        ("1e\n8", None, ":2: '8' is 4 bits wide.*cut short needs the block size"),
        ("0e\n8", None, ":2: '8' is 4 bits wide"),
        (
            "// 9 bits in words of 8, msb first\n1e\n80",
            10,
            "states 9 bits, but the format needs 10",
        ),
        ("// 9 bits in words of 8, msb first\n1e", None, "hold 8 bits, but the file states 9"),
        ("// 8 bits in words of 8, msb first\n1e\n80", None, "hold 16 bits, but the file states 8"),
        ("// 8 bits in words of 8, lsb first\n1e", None, "states lsb first, not msb"),
        ("00 1e\n01 80\n02 ff", None, "could be values or count the rows"),
        ("addr,word\n00,1e\n04,80", None, "could be values or count the rows"),
        ("00 1e\n01 80\n02 ff", 24, "first column seems to count the rows"),
        ("0: 1e", None, "'0:' is not a hexadecimal word"),
        ("xxxx\n1e80", None, ":1: .*unknown value"),
    ],
)
def test_doubtful_hex_is_refused(write, content, length, message):
    with pytest.raises(HarqError, match=message):
        read_hex(write(content), length)


def test_both_packings_of_the_ti_payload():
    expected = outside.ti_case().payload.tolist()
    assert read_bits(outside.path("ti-payload.bits")).tolist() == expected
    assert read_hex(outside.path("ti-payload-lsb-first.hex"), bit_order="lsb").tolist() == expected

import numpy as np
import pytest

from harq_golden import HarqError
from harq_sim.files.soft import read_iq, read_llrs


@pytest.mark.parametrize(
    "content",
    [
        "1,5;-2\n1000;0,25",
        "1,5\t-2,0\n1,0e+03\t0,25",
        '"1,5"\n"-2"\n"1000"\n"0,25"',
        '"1,5","-2"\n"1000","0,25"',
        '"1,5",-2\n1000,"0,25"',
        "1.5,-2,1_000,.25",
        "Run 7, 3.5 dB\nLLR\n1.5\n-2.\n1E3\n+0.25",
    ],
)
def test_numbers_as_tools_write_them(write, content):
    assert read_llrs(write(content), 4).tolist() == [1.5, -2, 1000, 0.25]


def test_commas_between_signed_integers_are_separators(write):
    assert read_llrs(write("3,-4\n-1,5"), 4).tolist() == [3, -4, -1, 5]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,5\n-2,25", ":1: the comma in '1,5' could be a decimal comma or a separator"),
        ("3\n1,5\n-2,25\n4", ":2: .*decimal comma"),
        ("1,234;5\n-2,500;6", ":1: .*decimal comma"),
        ("1\n2\n1e999\n3", ":3: '1e999' is too large"),
        ("1\n2\n3d\n3", ":3: '3d' is not a real decimal number"),
        ("1\n2\n0x10\n3", ":3: '0x10' is not a real decimal number"),
        ("1\n2\n1+2j\n3", ":3: .* is not a real decimal number"),
        ("1\n2\n3", ":3: the file ends after 3 LLRs, but the format needs 4"),
        ("0 1.5\n1 2.5\n2 1.5\n3 1.5", "first column seems to count the rows"),
        ("0110", "holds bits, not LLRs"),
        ("0.0 1.0 1.0 0.0", "holds bits, not LLRs"),
    ],
)
def test_doubtful_llrs_are_refused(write, content, message):
    with pytest.raises(HarqError, match=message):
        read_llrs(write(content), 4)


def test_the_largest_transmission_reads_back_exactly(tmp_path):
    llrs = np.random.default_rng(1).normal(size=57600)
    np.savetxt(tmp_path / "soft.llr", llrs, header="LLRs", encoding="utf-16")
    assert np.array_equal(read_llrs(tmp_path / "soft.llr", len(llrs)), llrs)


@pytest.mark.parametrize("content", ["1 2 3 4 5 6", "1\n2\n3\n4\n5\n6", "I;Q\n1;2\n3;4\n5;6"])
def test_i_comes_before_q(write, content):
    assert read_iq(write(content), 3).tolist() == [1 + 2j, 3 + 4j, 5 + 6j]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Q I\n1 2\n3 4\n5 6\n7 8", ":1: the heading puts Q before I"),
        ("1 2 3 4\n5 6 7 8", ":1: two rows could be pairs, or all I and all Q"),
        ("1 2\n3\n4 5 6\n7 8", ":2: an I or a Q lacks its partner"),
        ("1 2\n3 4", ":2: the file ends after 4 numbers .*needs 8"),
    ],
)
def test_doubtful_symbols_are_refused(write, content, message):
    with pytest.raises(HarqError, match=message):
        read_iq(write(content), 4)

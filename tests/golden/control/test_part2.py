from itertools import product

import pytest

from harq_golden import HarqError, HsScchPart2


@pytest.mark.parametrize(
    ("modulation", "short", "xrv_bits"),
    [
        ("qpsk", False, 3),
        ("qpsk", True, 2),
        ("16qam", False, 3),
        ("16qam", True, 3),
        ("64qam", True, 3),
    ],
)
def test_counting_through_the_fields_counts_through_the_words(modulation, short, xrv_bits):
    for word, fields in enumerate(product(range(64), range(8), range(2**xrv_bits), range(2))):
        bits = [int(bit) for bit in f"{word:0{10 + xrv_bits}b}"]
        assert HsScchPart2(*fields).pack(modulation, short=short).tolist() == bits
        assert HsScchPart2.unpack(bits, modulation, short=short) == fields


def test_the_order_of_the_fields():
    part = HsScchPart2(size_index=41, process=6, xrv=1, indicator=0)
    assert "".join(map(str, part.pack("qpsk"))) == "101001" + "110" + "001" + "0"
    assert "".join(map(str, part.pack("qpsk", short=True))) == "101001" + "110" + "01" + "0"


@pytest.mark.parametrize(
    ("cause", "call"),
    [
        ("index must be from 0 to 63", lambda: HsScchPart2(64, 0, 0, 0).pack("qpsk")),
        ("process must be from 0 to 7", lambda: HsScchPart2(0, 8, 0, 0).pack("qpsk")),
        ("Xrv must be from 0 to 7", lambda: HsScchPart2(0, 0, -1, 0).pack("16qam")),
        ("12 bits must be from 0 to 3", lambda: HsScchPart2(0, 0, 4, 0).pack("qpsk", short=True)),
        ("indicator must be from 0 to 1", lambda: HsScchPart2(0, 0, 0, 2).pack("qpsk")),
        ("does not use bpsk", lambda: HsScchPart2(0, 0, 0, 0).pack("bpsk")),
        ("expected 13", lambda: HsScchPart2.unpack([0] * 12, "16qam", short=True)),
        ("expected 12", lambda: HsScchPart2.unpack([0] * 13, "qpsk", short=True)),
        ("0 or 1", lambda: HsScchPart2.unpack([2] * 13, "qpsk")),
        ("not a batch", lambda: HsScchPart2.unpack([[0] * 13] * 2, "qpsk")),
    ],
)
def test_refusals(cause, call):
    with pytest.raises(HarqError, match=cause):
        call()

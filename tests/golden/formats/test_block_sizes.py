from decimal import Decimal, localcontext

import pytest

from harq_golden import HarqError, block_size
from harq_golden.formats.block_sizes import BLOCK_SIZES

K0 = {
    "qpsk": "1 40 63 79 92 102 111 118 125 131 136 141 145 150 153",
    "16qam": "40 79 102 118 131 141 150 157 164 169 175 180 184 188 192",
}


def test_the_table_equals_a_running_product_in_decimal():
    expected = list(range(137, 594, 12))
    with localcontext(prec=4000):  # 2085 / 2048 has 11 decimals, so nothing is rounded
        size = Decimal(296)
        for k in range(1, 255):
            size *= Decimal("1.01806640625")
            if k >= 40:
                expected.append(int(size))
    assert list(BLOCK_SIZES) == expected
    assert (len(expected), expected[0], expected[-1]) == (254, 137, 27952)


@pytest.mark.parametrize(
    ("size", "modulation", "codes"),
    [
        (3202, "qpsk", 5),
        (4664, "16qam", 4),
        (6438, "qpsk", 10),
        (9377, "16qam", 8),
        (27952, "16qam", 15),
    ],
)
def test_the_formats_in_real_use_can_be_signalled(size, modulation, codes):
    assert size in [block_size(index, modulation, codes) for index in range(63)]


@pytest.mark.parametrize("modulation", K0)
def test_the_index_counts_from_k0(modulation):
    for codes, k0 in enumerate(map(int, K0[modulation].split()), 1):
        sizes = tuple(block_size(index, modulation, codes) for index in range(63))
        assert sizes == BLOCK_SIZES[k0 - 1 : k0 + 62]


def test_the_octet_aligned_table_has_the_largest_blocks_of_categories_13_and_14():
    assert [block_size(index, "64qam", 15) for index in (52, 62)] == [35280, 42192]
    assert block_size(0, "qpsk", 1, octet_aligned=True) == 120


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((0, "bpsk", 1), "does not use bpsk"),
        ((63, "qpsk", 1), "index must be from 0 to 62"),
        ((-1, "qpsk", 1), "index must be from 0 to 62"),
        ((0, "qpsk", 0), "codes must be from 1 to 15"),
        ((0, "qpsk", 16), "codes must be from 1 to 15"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(HarqError, match=cause):
        block_size(*arguments)

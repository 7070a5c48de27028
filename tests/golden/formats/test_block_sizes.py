from decimal import Decimal, localcontext

import pytest

from harq_golden import HarqError, block_size, e_tfci_size
from harq_golden.formats.block_sizes import BLOCK_SIZES, OCTET_SIZES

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


def test_the_octet_table_in_whole_numbers():
    """8·⌊27·(5274/27)^(k/295)⌋, with both sides raised to the power 295."""
    assert OCTET_SIZES[:39] == tuple(range(120, 425, 8))
    assert len(OCTET_SIZES) == 295
    for k, size in list(enumerate(OCTET_SIZES, 1))[39:]:
        assert size % 8 == 0
        assert (size // 8) ** 295 <= 27 ** (295 - k) * 5274**k < (size // 8 + 1) ** 295


@pytest.mark.parametrize(
    ("modulation", "starts"),
    [
        ("qpsk", "1 58 81 97 109 119 128 136 142 148 153 158 163 167 171"),
        ("16qam", "58 97 119 136 148 158 167 174 181 187 192 197 201 206 209"),
        ("64qam", "81 119 142 158 171 181 190 197 204 209 215 220 224 228 233"),
    ],
)
def test_where_each_octet_row_starts(modulation, starts):
    for codes, k0 in enumerate(map(int, starts.split()), 1):
        sizes = tuple(block_size(n, modulation, codes, octet_aligned=True) for n in range(63))
        assert sizes == OCTET_SIZES[k0 - 1 : k0 + 62]


@pytest.mark.parametrize(("tti_ms", "most"), [(2, 11484), (10, 20000)])
def test_the_e_tfci_tables_in_whole_numbers(tti_ms, most):
    assert e_tfci_size(0, tti_ms) == 18
    for e_tfci in set(range(1, 128)) - {120 * (tti_ms == 2)}:
        size = e_tfci_size(e_tfci, tti_ms)
        assert size**126 <= 120 ** (127 - e_tfci) * most ** (e_tfci - 1) < (size + 1) ** 126


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [((120, 2), "no block size"), ((128, 10), "from 0 to 127"), ((1, 5), "2 or 10 ms")],
)
def test_an_e_tfci_without_a_size(arguments, cause):
    with pytest.raises(HarqError, match=cause):
        e_tfci_size(*arguments)

"""Every tap of the transmit chain against the literal model."""

from itertools import permutations, product

import numpy as np
import pytest

import literal
from golden.cases import LINKS, link, literal_version, random_bits, random_formats, xrvs
from harq_golden import Format, Stage, Version, encode
from literal.chain import EDCH_SEGMENTS


def assert_equal_stages(fmt, version, literal_form):
    payload = random_bits(fmt.tb_size, seed=fmt.tb_size)
    expected = literal.transmit(payload.tolist(), link(fmt), literal_form)
    for stage in Stage:
        np.testing.assert_array_equal(
            encode(payload, fmt, version, stage), expected[stage], f"{stage} of {version}"
        )


def assert_equal_versions(fmt, versions=None):
    for xrv in versions or xrvs(fmt):
        assert_equal_stages(fmt, xrv, literal_version(fmt, xrv))


@pytest.mark.parametrize("fmt", random_formats(4), ids=str)
def test_random_formats(fmt):
    assert_equal_versions(fmt)


# Fillers end at 16 bits, a second code block begins at 5091, and a third at 10205.
@pytest.mark.parametrize("tb_size", [1, 7, 15, 16, 17, 5090, 5091, 5092, 10204, 10205, 42192])
@pytest.mark.parametrize(
    ("channel", "modulation", "n_data"),
    [("hsdsch", "64qam", 5760), ("edch", "bpsk", 7680), ("tdd", "16qam", 4224)],
)
def test_edge_block_sizes(tb_size, channel, modulation, n_data):
    assert_equal_versions(Format(tb_size, modulation, n_data, channel=channel), [tb_size % 4])


# A block of 100 bits has X = 128 and N_TTI = 384.
@pytest.mark.parametrize("n_ir", [130, 131, 132, 382, 383, 384, 385, 2**20 - 1])
@pytest.mark.parametrize("n_data", [2, 126, 128, 130, 132, 254, 256, 258, 382, 384, 386, 768])
def test_edges_of_both_rate_matching_stages(n_ir, n_data):
    assert_equal_versions(Format(100, "qpsk", n_data, n_ir, "generic"))


@pytest.mark.parametrize(
    "fmt",
    [
        Format.hsdsch(42192, "64qam", 15, 43200),
        Format.hsdsch(42192, "qpsk", 15, 42257),  # N_IR = X + 2
        Format.hsdsch(1, "64qam", 15, 46),
        Format(42192, "64qam", 57600, channel="generic"),
        Format(1, "16qam", 16896, channel="tdd"),
    ],
    ids=str,
)
def test_extreme_formats(fmt):
    assert_equal_versions(fmt, [3, 6])


@pytest.mark.parametrize("n_data", EDCH_SEGMENTS)
def test_every_edch_size(n_data):
    assert_equal_versions(Format(1000, "bpsk", n_data, channel="edch"), [0, 3])


@pytest.mark.parametrize(("channel", "modulation"), LINKS)
@pytest.mark.parametrize("tb_size", [50, 1000])
def test_either_r_max_on_any_link(channel, modulation, tb_size):
    fmt = Format(tb_size, modulation, 2880 if modulation == "64qam" else 1920, channel=channel)
    pattern = literal_version(fmt, 0).pattern
    for s, (r, r_max) in product((0, 1), [(1, 2), (1, 4), (2, 4), (3, 4)]):
        assert_equal_stages(fmt, Version(s, r, r_max), literal.chain.Version(s, r, r_max, pattern))


@pytest.mark.parametrize(("modulation", "pairs"), [("qpsk", 1), ("16qam", 2), ("64qam", 3)])
def test_every_order_and_inversion_of_pairs(modulation, pairs):
    fmt = Format(60, modulation, 240, channel="generic")
    for order, signs in product(permutations(range(1, pairs + 1)), product((1, -1), repeat=pairs)):
        moves = list(zip(signs, order, strict=True))
        pattern = tuple(sign * bit for sign, pair in moves for bit in (2 * pair - 1, 2 * pair))
        version = Version(1, 0, 2, tuple(sign * pair for sign, pair in moves))
        assert_equal_stages(fmt, version, literal.chain.Version(1, 0, 2, pattern))

"""Faults that users have reported in other HARQ and turbo-code software."""

from math import erfc, sqrt

import numpy as np
import pytest

import literal
from golden.cases import ONE_OF_EACH_CHANNEL, link, literal_version, noiseless, random_bits
from harq_golden import (
    Algorithm,
    FixedPoint,
    Format,
    SoftBuffer,
    awgn,
    decode,
    demap,
    encode,
    modulate,
)

each_channel = pytest.mark.parametrize("fmt", ONE_OF_EACH_CHANNEL, ids=str)
each_algorithm = pytest.mark.parametrize("algorithm", Algorithm)


def receive(llrs, fmt, **options):
    buffer = SoftBuffer()
    buffer.combine(llrs, fmt, 0)
    return decode(buffer.read(), fmt, **options)


@each_channel
def test_a_positive_llr_means_zero(fmt):
    llrs = noiseless(encode(random_bits(fmt.tb_size), fmt, 0))
    assert receive([llrs, -llrs], fmt).crc_ok.tolist() == [True, False]


@pytest.mark.parametrize("fixed_point", [None, FixedPoint()])
def test_a_shorter_block_finds_nothing_of_a_longer_one(fixed_point):
    long, short = Format.hsdsch(3000, "16qam", 5), Format.hsdsch(700, "qpsk", 1)
    buffer = SoftBuffer(fixed_point)
    buffer.combine(np.full(long.n_data, 50), long, 0)
    buffer.flush()
    buffer.combine(np.full(short.n_data, 3), short, 0)
    sent = literal.chain.collected_sources(link(short), literal_version(short, 0))
    assert buffer.read().tolist() == [3 * sent.count(n) for n in range(short.n_tti)]


@each_algorithm
@pytest.mark.parametrize(
    ("fixed_point", "magnitude"), [(FixedPoint(), 127), (None, 1e6), (None, 1e308)]
)
def test_fifty_loud_transmissions_do_not_overflow(fixed_point, magnitude, algorithm):
    fmt, payload, buffer = Format.hsdsch(7, "qpsk", 1), random_bits(7), SoftBuffer(fixed_point)
    for attempt in range(50):
        buffer.combine(noiseless(encode(payload, fmt, attempt % 8), magnitude), fmt, attempt % 8)
    decoded = decode(buffer.read(), fmt, algorithm=algorithm, iterations=20, early_stop=False)
    assert decoded.crc_ok
    np.testing.assert_array_equal(decoded.payload, payload)


def test_narrow_integer_llrs_do_not_wrap():
    fmt, buffer = Format(16, "16qam", 132, channel="generic"), SoftBuffer()  # N_data = N_TTI
    for _ in range(2):
        buffer.combine(np.full(132, -128, np.int8), fmt, 5)
    assert sorted(buffer.read()) == [-256] * 66 + [256] * 66  # b = 2 inverts half of the bits


@each_channel
@each_algorithm
def test_silence_is_never_acknowledged_but_a_payload_of_zeros_is(fmt, algorithm):
    zeros = noiseless(encode(np.zeros(fmt.tb_size), fmt, 0), 8)
    decoded = receive([np.zeros(fmt.n_data), zeros], fmt, algorithm=algorithm)
    assert decoded.crc_ok.tolist() == [False, True]
    assert not decoded.payload[1].any()


@each_algorithm
@pytest.mark.parametrize("tb_size", [1, 7, 16])
def test_fillers_do_not_turn_silence_into_a_block(tb_size, algorithm):
    fmt = Format(tb_size, "bpsk", 240, channel="edch")
    assert not receive(np.zeros(240), fmt, algorithm=algorithm).crc_ok


@pytest.mark.parametrize("esn0_db", [0, 6])
@pytest.mark.parametrize(("modulation", "energy_per_axis"), [("qpsk", 0.5), ("bpsk", 1)])
def test_uncoded_error_rates_meet_theory(modulation, energy_per_axis, esn0_db):
    bits, n0 = random_bits(400_000), 10 ** (-esn0_db / 10)
    received = awgn(modulate(bits, modulation), n0, np.random.default_rng(1))
    errors = ((demap(received, modulation, n0) < 0) != bits).sum()
    expected = len(bits) * erfc(sqrt(energy_per_axis / n0)) / 2  # for QPSK, Q(√(Es/N0))
    assert abs(errors - expected) < 4 * sqrt(expected)


def test_early_stopping_keeps_the_error_rate():
    fmt, n0, payload = Format.hsdsch(296, "qpsk", 1), 10**0.1, random_bits(200, 296)
    received = awgn(modulate(encode(payload, fmt, 0), "qpsk"), n0, np.random.default_rng(1))
    llrs = demap(received, "qpsk", n0)
    early, full = (receive(llrs, fmt, early_stop=stop) for stop in (True, False))
    assert 20 < full.crc_ok.sum() < 180, "this point must lie on the waterfall"
    # A block can pass and then drift away, so stopping may only gain, and only rarely.
    assert early.crc_ok[full.crc_ok].all()
    assert early.crc_ok.sum() - full.crc_ok.sum() <= 4
    np.testing.assert_array_equal(early.crc_ok, (early.payload == payload).all(axis=-1))


def test_a_seed_replays_the_noise():
    first, again, other = (awgn(np.zeros(9), 1, np.random.default_rng(n)) for n in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).all()

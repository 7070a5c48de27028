"""The compiled decoder against the integer numpy one, and that against floating point."""

import os
import subprocess
import sys

import numpy as np
import pytest

from harq_golden import Format, HarqError, decode, encode
from harq_golden.fast import decode_compiled, decode_integer, decoder
from harq_golden.fast.integer import STEPS_PER_LLR, levelled
from harq_golden.fast.screening import level_scales


def block(tb_size, channel="hsdsch"):
    return Format(tb_size, "qpsk", 960, channel=channel)


def noisy(fmt, frames, deviation, rng):
    payload = rng.integers(2, size=(frames, fmt.tb_size))
    signs = 1 - 2.0 * encode(payload, fmt, 0, "coded")
    return payload, 2 * (signs + deviation * rng.normal(size=signs.shape)) / deviation**2


def both(llrs, fmt, **settings):
    """The batch, and each of its frames alone, against the reference."""
    compiled = decode_compiled(llrs, fmt, **settings)
    reference = decode_integer(llrs, fmt, **settings)
    assert np.array_equal(compiled.crc_ok, reference.crc_ok)
    assert np.array_equal(compiled.payload, reference.payload)
    for index in np.ndindex(llrs.shape[:-1]):
        alone = decode_compiled(llrs[index], fmt, **settings)
        assert alone.crc_ok == reference.crc_ok[index]
        assert np.array_equal(alone.payload, reference.payload[index])
    return compiled


# Fillers, an even and an odd number of steps, and the uplink, which is not scrambled.
@pytest.mark.parametrize("fmt", [block(1), block(40), block(41), block(200, "tdd")], ids=str)
@pytest.mark.parametrize("extrinsic_scale", [1, 0.75, 0.7, 0.001])
@pytest.mark.parametrize("early_stop", [True, False])
def test_decisions_are_equal_whether_they_pass_or_not(fmt, extrinsic_scale, early_stop):
    rng = np.random.default_rng(fmt.tb_size)
    llrs = np.concatenate([noisy(fmt, 23, deviation, rng)[1] for deviation in (0.5, 1.1, 2.5)])
    decoded = both(llrs, fmt, extrinsic_scale=extrinsic_scale, early_stop=early_stop, iterations=5)
    assert 0 < decoded.crc_ok.sum() < len(llrs)


def test_every_place_of_the_tail_in_a_vector():
    rng = np.random.default_rng(8)
    for tb_size in range(16, 49):
        fmt = block(tb_size)
        both(noisy(fmt, 6, 1.3, rng)[1], fmt, iterations=2)


@pytest.mark.parametrize("fmt", [block(500), block(5091)], ids=str)
@pytest.mark.parametrize(("deviation", "passes"), [(0.95, True), (2, False)])
def test_the_last_frame_of_a_vector_carries_on_alone(fmt, deviation, passes, monkeypatch):
    rng, left, iterate = np.random.default_rng(9), [], decoder.iterate_alone

    def watched(frame, lane, iterations, *rest):
        left.append(iterations)
        iterate(frame, lane, iterations, *rest)

    monkeypatch.setattr(decoder, "iterate_alone", watched)
    llrs = noisy(fmt, 8, 0.4, rng)[1]
    llrs[5] = noisy(fmt, 1, deviation, rng)[1]
    assert both(llrs, fmt, iterations=4).crc_ok.tolist() == [True] * 5 + [passes, True, True]
    assert left[0] == 3


def test_two_code_blocks_with_a_filler():
    fmt, rng = block(5091), np.random.default_rng(1)
    (payload, good), (_, bad) = noisy(fmt, 2, 0.8, rng), noisy(fmt, 1, 2, rng)
    one_bad_half = np.concatenate([good[:1, : fmt.n_tti // 2], bad[:, fmt.n_tti // 2 :]], axis=1)
    decoded = both(np.concatenate([good, one_bad_half]), fmt, iterations=3)
    assert decoded.crc_ok.tolist() == [True, True, False]
    assert np.array_equal(decoded.payload[:2], payload)


@pytest.mark.parametrize("flipped", [0, 0.02, 0.1, 0.5])
def test_no_metric_wraps_at_full_scale(flipped):
    fmt, rng = block(150), np.random.default_rng(2)
    _, llrs = noisy(fmt, 256, 1e-3, rng)
    llrs *= np.where(rng.random(llrs.shape) < flipped, -1, 1)
    llrs[0], llrs[1], llrs[2, ::3] = 1e300, -1e300, -llrs[2, ::3]
    both(llrs, fmt, iterations=12, early_stop=False)


@pytest.mark.parametrize("channel", ["hsdsch", "tdd"])
def test_silence_is_never_acknowledged_but_a_payload_of_zeros_is(channel):
    fmt = block(100, channel)
    zeros = 4 - 8.0 * encode(np.zeros(100, int), fmt, 0, "coded")
    assert both(np.stack([0 * zeros, zeros]), fmt).crc_ok.tolist() == [False, True]


@pytest.mark.parametrize("fmt", [block(1, "tdd"), block(300)], ids=str)
def test_clean_llrs_decode_at_any_scale(fmt):
    scales = np.array([5e-324, 1e-30, 1e-3, 0.05, 0.0625, 1, 40, 1e6, 1e308])[:, None]
    payload = np.random.default_rng(6).integers(2, size=(len(scales), fmt.tb_size))
    decoded = both(scales * (1 - 2.0 * encode(payload, fmt, 0, "coded")), fmt)
    assert decoded.crc_ok.all()
    assert np.array_equal(decoded.payload, payload)


@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize("scale", [1e-9, 0.05, 8, 1e6])
def test_noisy_llrs_lose_nothing_by_their_scale(scale, kind):
    fmt = block(100)
    _, llrs = noisy(fmt, 200, 1.15, np.random.default_rng(7))
    floating = decode(llrs, fmt).crc_ok.sum()
    assert 40 < floating < 170, "this point must lie on the waterfall"
    assert abs(both((scale * llrs).astype(kind), fmt).crc_ok.sum() - floating) <= 6


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_counting_finds_the_scale_that_sorting_does(kind):
    fmt, rng = block(1), np.random.default_rng(10)
    # Whole numbers times powers of two fall on the thresholds, and zeros move the quartile.
    llrs = rng.integers(-8, 9, (2000, fmt.n_tti)) * 2.0 ** rng.integers(-6, 7, (2000, 1))
    llrs = (llrs * (rng.random(llrs.shape) < rng.random((2000, 1)) ** 2)).astype(kind)
    scales = level_scales(np.ascontiguousarray(llrs.T), 3 * fmt.fillers).prod(axis=0)
    assert np.array_equal(llrs * scales[:, None], STEPS_PER_LLR * levelled(llrs, fmt))


def test_the_widest_reals_decode_at_their_largest():
    fmt, payload = block(30), np.arange(30) % 2
    llrs = np.finfo(np.longdouble).max * (1 - 2 * encode(payload, fmt, 0, "coded").astype(int))
    assert np.array_equal(both(llrs, fmt).payload, payload)


@pytest.mark.parametrize("frames", [1, 33])
@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
def test_one_value_that_is_not_finite_is_refused(frames, kind, value):
    llrs = np.full((frames, 132), -1, kind)
    llrs[-1, -1] = value
    with pytest.raises(HarqError, match="finite"):
        decode_compiled(llrs, block(16))


def test_one_frame_of_bits_in_a_batch_is_refused():
    fmt = block(100)
    payload, llrs = noisy(fmt, 33, 1, np.random.default_rng(11))
    llrs[-1] = encode(payload[-1], fmt, 0, "coded")
    with pytest.raises(HarqError, match="ambiguous"):
        decode_compiled(llrs, fmt)


@pytest.mark.parametrize("shape", [(), (0,), (2, 3)])
@pytest.mark.parametrize("kind", [np.float32, np.float64, np.int8])
def test_any_batch_and_type(shape, kind):
    fmt = block(30)
    llrs = np.random.default_rng(3).normal(scale=9, size=(*shape, fmt.n_tti)).astype(kind)
    decoded = both(llrs, fmt) if llrs.size else decode_compiled(llrs, fmt)
    assert (decoded.payload.shape, decoded.crc_ok.shape) == ((*shape, 30), shape)


def test_the_integer_decoder_is_max_log_map():
    """On LLRs that need no rounding, and until an extrinsic value is clipped."""
    fmt = block(100)
    llrs = np.round(8 * noisy(fmt, 50, 1.3, np.random.default_rng(4))[1]) / 8
    ours, floating = decode_integer(llrs, fmt, iterations=2), decode(llrs, fmt, iterations=2)
    assert np.array_equal(ours.payload, floating.payload)


@pytest.mark.parametrize(
    ("llrs", "settings", "cause"),
    [
        (np.zeros(5), {}, "expected 132"),
        (np.full(132, np.nan), {}, "finite"),
        (np.zeros(132, complex), {}, "real"),
        (np.zeros(132), {"iterations": 0}, "iterations"),
        (np.zeros(132), {"extrinsic_scale": 1.5}, "extrinsic scale"),
    ],
)
def test_bad_input(llrs, settings, cause):
    with pytest.raises(HarqError, match=cause):
        decode_compiled(llrs, block(16), **settings)


_ON_ANOTHER_CPU = """
import numpy as np
from harq_golden import Format
from harq_golden.fast import decode_compiled, decode_integer, lanes
fmt = Format(77, "qpsk", 960)
llrs = np.random.default_rng(5).normal(scale=20, size=(33, fmt.n_tti))  # The last goes alone.
a, b = (each(llrs, fmt, extrinsic_scale=0.7) for each in (decode_compiled, decode_integer))
print(lanes.LANES, np.array_equal(a.payload, b.payload))
"""


def test_a_cpu_without_wide_vectors_decides_the_same_and_caches_outside_the_package(tmp_path):
    settings = {"NUMBA_CPU_NAME": "generic", "HARQ_CACHE": str(tmp_path), "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, "-c", _ON_ANOTHER_CPU]
    assert subprocess.check_output(command, env=os.environ | settings).split() == [b"16", b"True"]
    assert list(tmp_path.rglob("bcjr*.nbc"))

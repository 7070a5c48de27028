"""The compiled decoder against the integer numpy one, and that against floating point."""

import os
import subprocess
import sys
from functools import partial

import numpy as np
import pytest

from harq_golden import Format, HarqError, decode, encode
from harq_golden.fast import decode_compiled, decode_integer, decoder
from harq_golden.fast.integer import PROBES, levelled
from harq_golden.fast.lanes import lanes_of
from harq_golden.fast.refilling import refill
from harq_golden.fast.screening import level_scales
from harq_golden.fast.widths import WIDTHS

each_width = pytest.mark.parametrize("width", [16, 8])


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
@each_width
def test_decisions_are_equal_whether_they_pass_or_not(fmt, extrinsic_scale, early_stop, width):
    rng = np.random.default_rng(fmt.tb_size)
    llrs = np.concatenate([noisy(fmt, 23, deviation, rng)[1] for deviation in (0.5, 1.1, 2.5)])
    settings = {"extrinsic_scale": extrinsic_scale, "early_stop": early_stop, "width": width}
    decoded = both(llrs, fmt, iterations=5, **settings)
    assert 0 < decoded.crc_ok.sum() < len(llrs)


@each_width
def test_every_place_of_the_tail_in_a_vector(width):
    rng = np.random.default_rng(8)
    for tb_size in range(16, 49):
        fmt = block(tb_size)
        both(noisy(fmt, 6, 1.3, rng)[1], fmt, iterations=2, width=width)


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


@each_width
@pytest.mark.parametrize(("tb_size", "frames"), [(30, 700), (31, 257), (5091, 70)])
def test_frames_that_change_lanes_keep_their_decisions(tb_size, frames, width):
    """Without refilling, as in a batch that fits one vector, they are the same."""
    fmt, rng = block(tb_size), np.random.default_rng(12)
    _, llrs = noisy(fmt, frames, rng.uniform(0.7, 1.4, (frames, 1)), rng)
    pooled = decode_compiled(llrs, fmt, width=width)
    apart = [decode_compiled(llrs[n : n + 16], fmt, width=width) for n in range(0, frames, 16)]
    assert 0.4 < pooled.crc_ok.mean() < 0.9
    for ours, parts in zip(pooled, zip(*apart, strict=True), strict=True):
        assert np.array_equal(ours, np.concatenate(parts))


@each_width
def test_refilling_leaves_the_fewest_vectors_and_each_frame_its_values(width):
    rng, lanes = np.random.default_rng(13), lanes_of(f"int{width}")
    for _ in range(50):
        busy = rng.random((4, lanes)) < rng.uniform(-0.2, 1.2, (4, 1))
        running = (busy << np.arange(lanes)).sum(axis=1)
        frames = np.arange(4 * lanes).reshape(4, lanes)
        streams = rng.integers(-100, 100, (4, 2, 3, lanes), f"int{width}")
        by_frame = np.concatenate(streams, axis=-1)
        refill(streams, running, frames)
        now = running[:, None] >> np.arange(lanes) & 1 == 1
        assert np.count_nonzero(running) == -(-busy.sum() // lanes)
        assert sorted(frames[now]) == np.flatnonzero(busy).tolist()
        assert np.array_equal(
            np.concatenate(streams, -1)[..., now.ravel()], by_frame[..., frames[now]]
        )


@each_width
def test_two_code_blocks_with_a_filler(width):
    fmt, rng = block(5091), np.random.default_rng(1)
    (payload, good), (_, bad) = noisy(fmt, 2, 0.8, rng), noisy(fmt, 1, 2, rng)
    one_bad_half = np.concatenate([good[:1, : fmt.n_tti // 2], bad[:, fmt.n_tti // 2 :]], axis=1)
    decoded = both(np.concatenate([good, one_bad_half]), fmt, iterations=3, width=width)
    assert decoded.crc_ok.tolist() == [True, True, False]
    assert np.array_equal(decoded.payload[:2], payload)


@pytest.mark.parametrize("extrinsic_scale", [1, 0.75])
def test_8_bit_metrics_saturate_alike(extrinsic_scale):
    fmt, rng = block(151), np.random.default_rng(14)
    _, llrs = noisy(fmt, 128, 0.1, rng)
    llrs *= np.where(rng.random(llrs.shape) < rng.uniform(0, 0.3, (128, 1)), -1, 1)
    # The probes are small, so that the rest stay at full scale.
    llrs[:, (PROBES * fmt.n_tti).astype(int)] /= 256
    decoded = both(llrs, fmt, extrinsic_scale=extrinsic_scale, early_stop=False, width=8)
    assert 0 < decoded.crc_ok.sum() < len(llrs)


@pytest.mark.parametrize("flipped", [0, 0.02, 0.1, 0.5])
def test_no_metric_wraps_at_full_scale(flipped):
    fmt, rng = block(150), np.random.default_rng(2)
    _, llrs = noisy(fmt, 256, 1e-3, rng)
    llrs *= np.where(rng.random(llrs.shape) < flipped, -1, 1)
    llrs[0], llrs[1], llrs[2, ::3] = 1e300, -1e300, -llrs[2, ::3]
    both(llrs, fmt, iterations=12, early_stop=False)


@pytest.mark.parametrize("channel", ["hsdsch", "tdd"])
@each_width
def test_silence_is_never_acknowledged_but_a_payload_of_zeros_is(channel, width):
    fmt = block(100, channel)
    zeros = 4 - 8.0 * encode(np.zeros(100, int), fmt, 0, "coded")
    assert both(np.stack([0 * zeros, zeros]), fmt, width=width).crc_ok.tolist() == [False, True]


@pytest.mark.parametrize("fmt", [block(1, "tdd"), block(300)], ids=str)
@each_width
def test_clean_llrs_decode_at_any_scale(fmt, width):
    scales = np.array([5e-324, 1e-30, 1e-3, 0.05, 0.0625, 1, 40, 1e6, 1e308])[:, None]
    payload = np.random.default_rng(6).integers(2, size=(len(scales), fmt.tb_size))
    decoded = both(scales * (1 - 2.0 * encode(payload, fmt, 0, "coded")), fmt, width=width)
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
@each_width
def test_counting_finds_the_scale_that_sorting_does(kind, width):
    fmt, rng = block(1), np.random.default_rng(10)
    # Whole numbers times powers of two fall on the thresholds, and zeros move the quartile.
    llrs = rng.integers(-8, 9, (2000, fmt.n_tti)) * 2.0 ** rng.integers(-6, 7, (2000, 1))
    llrs = (llrs * (rng.random(llrs.shape) < rng.random((2000, 1)) ** 2)).astype(kind)
    llrs[1000:] *= 2.0 ** rng.integers(-6, 1, llrs[1000:].shape)
    fit = WIDTHS[width]
    scales = level_scales(np.ascontiguousarray(llrs.T), 3 * fmt.fillers, tuple(fit)).prod(axis=0)
    assert np.array_equal(llrs * scales[:, None], fit.steps_per_llr * levelled(llrs, fmt, fit))


def test_the_widest_reals_decode_at_their_largest():
    fmt, payload = block(30), np.arange(30) % 2
    llrs = np.finfo(np.longdouble).max * (1 - 2 * encode(payload, fmt, 0, "coded").astype(int))
    assert np.array_equal(both(llrs, fmt).payload, payload)


@pytest.mark.parametrize("frames", [1, 33, 64, 300])
@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
@each_width
def test_values_that_are_not_finite_are_refused(frames, kind, value, width):
    for places in 0, 64, -1, slice(1, None):  # The first is a filler.
        llrs = np.full((frames, 132), -1, kind)
        llrs[-1, places] = value
        with pytest.raises(HarqError, match="finite"):
            decode_compiled(llrs, block(15), width=width)


def test_one_frame_of_bits_in_a_batch_is_refused():
    fmt = block(100)
    payload, llrs = noisy(fmt, 33, 1, np.random.default_rng(11))
    llrs[-1] = encode(payload[-1], fmt, 0, "coded")
    with pytest.raises(HarqError, match="ambiguous"):
        decode_compiled(llrs, fmt)


@pytest.mark.parametrize("shape", [(), (0,), (2, 3)])
@pytest.mark.parametrize("kind", [np.float32, np.float64, np.int8])
@each_width
def test_any_batch_and_type(shape, kind, width):
    fmt = block(30)
    llrs = np.random.default_rng(3).normal(scale=9, size=(*shape, fmt.n_tti)).astype(kind)
    decoded = (both if llrs.size else decode_compiled)(llrs, fmt, width=width)
    assert (decoded.payload.shape, decoded.crc_ok.shape) == ((*shape, 30), shape)


def test_the_integer_decoder_is_max_log_map():
    """On LLRs that need no rounding, and until an extrinsic value is clipped."""
    fmt = block(100)
    llrs = np.round(8 * noisy(fmt, 50, 1.3, np.random.default_rng(4))[1]) / 8
    ours, floating = decode_integer(llrs, fmt, iterations=2), decode(llrs, fmt, iterations=2)
    assert np.array_equal(ours.payload, floating.payload)


def test_8_bits_are_max_log_map_while_nothing_saturates():
    fmt = block(100)
    llrs = np.round(4 * noisy(fmt, 200, 2, np.random.default_rng(4))[1]) / 4
    llrs = levelled(llrs, fmt, WIDTHS[8])
    ours, floating = (
        each(llrs, fmt, iterations=1) for each in (partial(decode_integer, width=8), decode)
    )
    assert np.array_equal(ours.payload, floating.payload)


@pytest.mark.parametrize(
    ("llrs", "settings", "cause"),
    [
        (np.zeros(5), {}, "expected 132"),
        (np.full(132, np.nan), {}, "finite"),
        (np.zeros(132, complex), {}, "real"),
        (np.zeros(132), {"iterations": 0}, "iterations"),
        (np.zeros(132), {"extrinsic_scale": 1.5}, "extrinsic scale"),
        (np.zeros(132), {"width": 12}, "16 or 8 bits, not 12"),
    ],
)
def test_bad_input(llrs, settings, cause):
    with pytest.raises(HarqError, match=cause):
        decode_compiled(llrs, block(16), **settings)


_ON_ANOTHER_CPU = """
import numpy as np
from harq_golden import Format, encode
from harq_golden.fast import bcjr, decode_compiled, decode_integer, lanes
fmt = Format(77, "qpsk", 960)
rng = np.random.default_rng(5)
signs = 1 - 2.0 * encode(rng.integers(2, size=(65, 77)), fmt, 0, "coded")  # The last goes alone.
llrs = 20 * (signs + rng.uniform(0.5, 1.6, (65, 1)) * rng.normal(size=signs.shape))
print(lanes.LANES)
for width in 16, 8:
    settings = {"extrinsic_scale": 0.7, "width": width}
    a, b = (each(llrs, fmt, **settings) for each in (decode_compiled, decode_integer))
    print(np.array_equal(a.payload, b.payload), len(bcjr.bcjr.signatures))
"""


def test_a_cpu_without_wide_vectors_decides_the_same_and_caches_outside_the_package(tmp_path):
    settings = {"NUMBA_CPU_NAME": "generic", "HARQ_CACHE": str(tmp_path), "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, "-c", _ON_ANOTHER_CPU]
    printed = subprocess.check_output(command, env=os.environ | settings, text=True)
    assert printed.splitlines() == ["16", "True 1", "True 2"], "each width compiles when it is used"
    assert list(tmp_path.rglob("bcjr*.nbc"))

"""Run as a program, it counts the tails of 2^36 numbers, for docs/simulation.md."""

import os
import subprocess
import sys
from itertools import product

import numpy as np
import pytest
from scipy import stats

from harq_sim.link.draws import Draws, normal

DRAWS = Draws(7, np.arange(500))
STEP, FIRST, SECOND, WORDS = 0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB, 2**64
SIGMAS = np.arange(3, 7.5, 0.5)


def split_mix(stream, counter):
    z = (stream + (counter + 1) * STEP) % WORDS
    z = (z ^ z >> 30) * FIRST % WORDS
    z = (z ^ z >> 27) * SECOND % WORDS
    return z ^ z >> 31


def stream_that_begins_with(word):
    z = (word ^ word >> 31 ^ word >> 62) * pow(SECOND, -1, WORDS) % WORDS
    z = (z ^ z >> 27 ^ z >> 54) * pow(FIRST, -1, WORDS) % WORDS
    return ((z ^ z >> 30 ^ z >> 60) - STEP) % WORDS


def assert_box_muller(pairs, words):
    """In double precision. Near 0 a radius is as coarse as float32 is near 1, so squares count."""
    share = np.array([(word >> 32 << 8 | word & 255) + 0.5 for word in words]) / 2**40
    angle = np.array([(word % 2**32 >> 8) + 0.5 for word in words]) * 2 * np.pi / 2**24
    found = pairs[0].astype(float).ravel() + 1j * pairs[1].ravel()
    assert np.allclose(abs(found) ** 2, -np.log(share), rtol=1e-6, atol=1e-7)
    assert np.allclose(found, abs(found) * np.exp(1j * angle), rtol=5e-7, atol=0)


def tails(batches):
    """How many values of I and Q lie beyond each of `SIGMAS`, and how many should."""
    counts, frames, rows = np.zeros(len(SIGMAS), int), 32, 2**11
    for batch in range(batches):
        sizes = Draws(1, np.arange(frames) + batch * frames).normal("noise 0", rows).ravel()
        far = sizes[np.abs(sizes, out=sizes) > 2] * 2**0.5
        counts += (far > SIGMAS[:, None]).sum(axis=1)
    return counts, 2 * stats.norm.sf(SIGMAS) * batches * 2 * frames * rows


def test_the_numbers_come_from_split_mix_s_published_sequence():
    assert [split_mix(1234567, counter) for counter in range(5)] == [
        6457827717110365317,
        3203168211198807973,
        9817491932198370423,
        4593380528125082431,
        16408922859458223821,
    ]
    draws = Draws(7, np.arange(37))
    words = [split_mix(int(each), n) for n, each in product(range(600), draws.streams("a"))]
    assert draws.bits("a", 600).ravel().tolist() == [word >> 63 for word in words]
    assert_box_muller(draws.normal("a", 600), words)


def test_the_rarest_words_and_the_edges_of_the_quadrants():
    highs = [0, *(2**n + step for n in range(32) for step in (-1, 0)), 2**32 - 1]
    lows = [(quadrant * 2**30 + step) % 2**32 for quadrant in range(4) for step in (-1, 0, 300)]
    words = [high << 32 | low for high, low in product(highs, lows)]
    pairs = normal(np.array(list(map(stream_that_begins_with, words)), np.uint64), 1)
    assert_box_muller(pairs, words)
    assert abs(pairs).max() * 2**0.5 > 7.5


def test_bits_are_fair():
    bits = DRAWS.bits("a", 2000)
    assert set(np.unique(bits)) == {0, 1}
    assert bits.mean() == pytest.approx(0.5, abs=0.002)


def test_uniform_numbers_fill_their_range():
    numbers = DRAWS.uniform("a", 200).ravel()
    assert numbers.min() > 0 and numbers.max() <= 1
    assert stats.kstest(numbers, "uniform").pvalue > 1e-3


def test_normal_numbers_have_gaussian_moments_and_tails():
    for part in DRAWS.normal("a", 4000).astype(float).reshape(2, -1) * 2**0.5:
        assert part.mean() == pytest.approx(0, abs=0.003)
        assert part.var() == pytest.approx(1, abs=0.004)
        assert stats.kurtosis(part) == pytest.approx(0, abs=0.015)
        for sigmas in 1, 2, 3, 4:
            expected = 2 * stats.norm.sf(sigmas) * part.size
            assert (abs(part) > sigmas).sum() == pytest.approx(expected, abs=4 * expected**0.5)


def test_the_far_tails_are_gaussian():
    counts, expected = tails(2**11)
    low, high = stats.poisson.interval(0.999, expected)
    assert expected[SIGMAS == 5.5] > 10
    assert ((low <= counts) & (counts <= high)).all(), counts


def test_neighbours_in_every_direction_are_uncorrelated():
    base = DRAWS.normal("noise 0", 400)
    others = {
        "part": base[::-1],
        "row": np.roll(base, 1, axis=1),
        "frame": np.roll(base, 1, axis=2),
        "row and frame": np.roll(base, (1, -1), axis=(1, 2)),
        "transmission": DRAWS.normal("noise 1", 400),
        "seed": Draws(8, DRAWS.frames).normal("noise 0", 400),
        "seed and frame": Draws(6, DRAWS.frames + 1).normal("noise 0", 400),
        "receiver": Draws(7, DRAWS.frames, receiver=1).normal("noise 0", 400),
    }
    for name, other in others.items():
        for power in 1, 2:
            assert abs(np.corrcoef(base.ravel() ** power, other.ravel() ** power)[0, 1]) < 0.01, (
                name
            )


@pytest.mark.parametrize("kind", ["bits", "uniform", "normal"])
@pytest.mark.parametrize("frames", [[499], [3, 1, 2], range(17, 118)])
def test_any_frames_can_be_drawn_alone(kind, frames):
    frames = np.array(frames)
    alone = getattr(Draws(7, frames), kind)("a", 33)
    assert np.array_equal(alone, getattr(DRAWS, kind)("a", 33)[..., frames])


def test_a_cpu_without_vector_extensions_gives_the_same_bits():
    program = (
        "import sys, numpy; from harq_sim.link.draws import Draws;"
        "sys.stdout.buffer.write(Draws(7, numpy.arange(500)).normal('a', 400))"
    )
    plain = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    done = subprocess.run([sys.executable, "-c", program], env=plain, capture_output=True)
    assert done.stdout == DRAWS.normal("a", 400).tobytes(), done.stderr


if __name__ == "__main__":
    for row in zip(SIGMAS, *tails(2**19), strict=True):
        print("beyond {} deviations: {}, of {:.1f} expected".format(*row))

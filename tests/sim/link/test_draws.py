import numpy as np
import pytest
from scipy import stats

from harq_sim.link.draws import Draws, split_mix

DRAWS = Draws(7, np.arange(500))


def test_split_mix_gives_the_published_sequence():
    with np.errstate(over="ignore"):
        words = [int(split_mix(np.uint64(1234567), counter)) for counter in range(5)]
    assert words == [
        6457827717110365317,
        3203168211198807973,
        9817491932198370423,
        4593380528125082431,
        16408922859458223821,
    ]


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


def test_neighbours_in_every_direction_are_uncorrelated():
    base = DRAWS.normal("a", 400)
    others = {
        "part": base[::-1],
        "row": np.roll(base, 1, axis=1),
        "frame": np.roll(base, 1, axis=2),
        "row and frame": np.roll(base, (1, -1), axis=(1, 2)),
        "purpose": DRAWS.normal("b", 400),
        "seed": Draws(8, DRAWS.frames).normal("a", 400),
        "receiver": Draws(7, DRAWS.frames, receiver=1).normal("a", 400),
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

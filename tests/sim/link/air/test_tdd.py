"""The TDD link from end to end."""

import numpy as np
import pytest
from scipy.special import j0

from harq_golden.errors import HarqError
from harq_sim.link.air.fading import PROFILES, Profile
from harq_sim.link.air.tdd import TddLink
from harq_sim.link.air.tdd.burst import BurstLayout
from harq_sim.link.draws import Draws


def one_tap(speed):
    return Profile((0,), (0,), speed)


@pytest.mark.parametrize(("symbols", "snr"), [(99, 2), (264, 10)])
def test_one_known_tap_meets_the_rayleigh_closed_form(send, symbols, snr):
    sent, received = send(TddLink(one_tap(3), symbols, ideal=True), symbols, 12_000, 1 / snr)
    expected = (1 - np.sqrt(snr / (2 + snr))) / 2
    assert (sent * received.samples < 0).mean() == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize(("attempt", "spacing"), [(1, 1), (1, 4), (4, 1), (3, 3), (50, 1)])
def test_attempts_fade_together(send, attempt, spacing):
    link = TddLink(one_tap(3), 1, ideal=True, spacing=spacing)
    powers = [1 / send(link, 1, 3000, 1, index)[1].variance[0] for index in (0, attempt)]
    expected = j0(2 * np.pi * 5.56 * 0.005 * attempt * spacing) ** 2
    assert np.corrcoef(powers)[0, 1] == pytest.approx(expected, abs=0.07)


def test_each_attempt_has_fresh_noise(send):
    link = TddLink(one_tap(0), 132, ideal=True)
    (sent, first), (_, second) = (send(link, 132, 64, 0.1, attempt) for attempt in (0, 1))
    assert abs(np.mean((first.samples - sent) * (second.samples - sent) / first.variance)) < 0.02


@pytest.mark.parametrize("name", PROFILES)
@pytest.mark.parametrize(("symbols", "n0"), [(99, 1), (99, 0.01), (1056, 1), (1056, 0.01)])
@pytest.mark.parametrize("ideal", [False, True])
def test_outputs_are_unbiased_and_their_variance_is_true(send, name, symbols, n0, ideal):
    sent, (samples, variance) = send(TddLink(PROFILES[name], symbols, ideal), symbols, 512, n0)
    gain = np.average((samples * sent).sum(axis=0), weights=1 / variance)
    assert gain == pytest.approx(1, abs=0.03)
    ratio = np.square(samples - sent).sum(axis=0) / variance
    # Trusted and doubtful symbols apart, and the burst's edge, where the taps have aged most.
    trusted = variance < np.median(variance)
    for part in ratio[trusted], ratio[~trusted], ratio[: symbols // 33]:
        assert part.mean() == pytest.approx(1, abs=0.2 if name == "va120" else 0.1)


@pytest.mark.parametrize("symbols", [1, 99, 133, 1056, 2112, 2113, 4223, 4224])
@pytest.mark.parametrize("ideal", [False, True])
def test_any_count_comes_through_a_still_channel_without_noise(send, symbols, ideal):
    still = Profile((0, 800, 3700), (0, -3, -6), 0)
    sent, received = send(TddLink(still, symbols, ideal), symbols, 3, 0)
    assert received.samples.dtype == received.variance.dtype == np.float32
    assert abs(received.samples - sent).max() < 0.02
    assert (received.variance > 0).all()


@pytest.mark.parametrize(
    ("symbols", "codes", "slots"),
    [(99, 1, 3), (133, 2, 3), (1056, 8, 3), (2112, 16, 3), (2113, 13, 4), (4224, 16, 6)],
)
def test_layouts(symbols, codes, slots):
    assert (BurstLayout(symbols).codes, BurstLayout(symbols).slots) == (codes, slots)


@pytest.mark.parametrize("symbols", [99, 1056])
def test_a_frame_is_the_same_in_any_batch(symbols):
    rng, link = np.random.default_rng(1), TddLink(PROFILES["va120"], symbols)
    sent = rng.normal(size=(2, symbols, 53)).astype(np.float32)
    n0 = rng.uniform(0.01, 1, 53).astype(np.float32)
    whole = link(sent, n0, Draws(1, np.arange(53)), 50)
    for frames in np.array([52]), np.arange(5, 22), rng.permutation(53):
        part = link(sent[..., frames], n0[frames], Draws(1, frames), 50)
        assert np.array_equal(part.samples, whole.samples[..., frames])
        assert np.array_equal(part.variance, whole.variance[:, frames])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: TddLink(one_tap(3), 0), "from 1 to 4224"),
        (lambda: TddLink(one_tap(3), 8448), "from 1 to 4224"),
        (lambda: TddLink(one_tap(3), 99, spacing=0), "spacing"),
        (lambda: Profile((0, 1), (0,), 3), "power for each delay"),
        (lambda: Profile((5000,), (0,), 3), "delays"),
        (lambda: one_tap(-1), "speed"),
    ],
)
def test_bad_links_are_refused(make, message):
    with pytest.raises(HarqError, match=message):
        make()


def test_the_wrong_number_of_symbols_is_refused(send):
    with pytest.raises(HarqError, match="the link takes"):
        send(TddLink(one_tap(3), 99), 100, 1, 1)

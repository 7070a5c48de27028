import numpy as np
import pytest
from scipy.stats import norm

from harq_sim.link.air.flat import awgn, rayleigh


@pytest.mark.parametrize("snr", [1, 4, 8])
def test_awgn_meets_the_q_function(send, snr):
    sent, received = send(awgn, 1000, 500, 1 / snr)
    assert (sent * received.samples < 0).mean() == pytest.approx(norm.sf(snr**0.5), rel=0.07)


@pytest.mark.parametrize("snr", [1, 10, 100])
def test_rayleigh_meets_the_closed_form(send, snr):
    sent, received = send(rayleigh, 5, 200_000, 1 / snr)
    expected = (1 - np.sqrt(snr / (2 + snr))) / 2
    assert (sent * received.samples < 0).mean() == pytest.approx(expected, rel=0.06)


@pytest.mark.parametrize("air", [awgn, rayleigh])
def test_the_variance_is_true_and_attempts_are_independent(send, air):
    errors = []
    for attempt in 0, 1:
        sent, received = send(air, 100, 2000, 0.3, attempt)
        errors.append((received.samples - sent) / np.sqrt(received.variance))
        assert np.square(errors[-1]).sum(axis=0).mean() == pytest.approx(1, rel=0.01)
    assert abs(np.mean(errors[0] * errors[1])) < 0.004


def test_each_attempt_has_a_fade_of_its_own(send):
    fades = [1 / send(rayleigh, 1, 20_000, 1, attempt)[1].variance[0] for attempt in (0, 1)]
    assert abs(np.corrcoef(fades)[0, 1]) < 0.03

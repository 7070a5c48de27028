from collections import Counter

import numpy as np
import pytest

from harq_golden import SCHEMES, Control, Format, HarqError, SignallingFaults

FMT = Format.hsdsch(100, "qpsk", 1)
DRAWS = 5000


def shares(draw):
    rng = np.random.default_rng(1)
    return {key: n / DRAWS for key, n in Counter(draw(rng) for _ in range(DRAWS)).items()}


def about(expected):
    return pytest.approx(expected, abs=4 * 0.5 / DRAWS**0.5)


@pytest.mark.parametrize(
    ("name", "sent", "misread"),
    [
        ("cfn-a", (1, 0), [(0, 0), (1, 1)]),
        ("cfn-sho", (0, 2), [(0, 3), (0, 0)]),
        ("mimo-rvp", (1, 0, 5), [(0, 0, 5), (3, 0, 5), (1, 0, 4), (1, 0, 7), (1, 0, 1)]),
    ],
)
def test_a_control_message_is_lost_or_has_one_signalled_bit_inverted(name, sent, misread):
    faults, control = SignallingFaults(control_lost=0.2, control_misread=0.75), Control(FMT, *sent)
    expected = {None: 0.2, control: 0.2} | {Control(FMT, *x): 0.6 / len(misread) for x in misread}
    assert shares(lambda rng: faults.control(control, SCHEMES[name], rng)) == about(expected)


@pytest.mark.parametrize(
    ("sent", "heard"),
    [(True, {True: 0.56, False: 0.44}), (False, {True: 0.24, False: 0.76}), (None, {False: 1})],
)
def test_an_answer_is_lost_or_inverted(sent, heard):
    faults = SignallingFaults(ack_lost=0.2, ack_misread=0.3)
    assert shares(lambda rng: faults.ack(sent, rng)) == about(heard)


@pytest.mark.parametrize("rate", [-0.1, 1.1, float("nan"), "0.1", None])
def test_a_rate_is_a_probability(rate):
    with pytest.raises(HarqError, match="ack_lost must be a probability"):
        SignallingFaults(ack_lost=rate)

"""E-DPCCH and HS-DPCCH, against the literal reading and against theory."""

from statistics import NormalDist

import numpy as np
import pytest

from harq_golden import HarqError, control
from harq_golden.control import NO_CQI, Acknowledgement
from literal import control as literal

E_DPCCH = [(v >> 1 & 3, v >> 3, v & 1) for v in range(1024)]


def test_every_e_dpcch_word():
    sent = control.encode_e_dpcch(*np.transpose(E_DPCCH))
    assert sent.tolist() == [literal.e_dpcch(*fields) for fields in E_DPCCH]
    weights = np.sort(sent.sum(axis=1))
    assert (weights[1], (weights == 10).sum()) == (10, 30)
    *fields, detected = control.decode_e_dpcch(1 - 2.0 * sent)
    assert list(zip(*fields, strict=True)) == E_DPCCH
    assert detected.all()


def test_every_cqi():
    sent = control.encode_cqi(np.arange(31))
    assert sent.tolist() == [literal.cqi(value) for value in range(31)]
    assert control.decode_cqi(1 - 2.0 * sent).tolist() == list(range(31))


def test_noise_decodes_to_the_first_of_the_likeliest_words():
    llrs = np.random.default_rng(1).integers(-2, 3, (20, 30))
    words = [literal.e_dpcch(*fields) for fields in E_DPCCH]
    found = zip(*control.decode_e_dpcch(llrs)[:3], strict=True)
    assert list(found) == [E_DPCCH[literal.likeliest(row, words)] for row in llrs.tolist()]
    words, llrs = [literal.cqi(value) for value in range(31)], llrs[:, :20]
    assert control.decode_cqi(llrs).tolist() == [literal.likeliest(row, words) for row in llrs]


def test_a_word_must_pass_the_threshold():
    for scale, threshold, passes in (0, 0, False), (1, 1, False), (1, 0.99, True):
        ack = control.decode_acknowledgement([-scale] * 10, 10 * threshold)
        assert ack == (Acknowledgement.ACK if passes else Acknowledgement.DTX)
        assert control.decode_cqi([-scale] * 20, 20 * threshold) == (15 if passes else NO_CQI)
        assert control.decode_e_dpcch([-scale] * 30, 30 * threshold).detected == passes
    assert control.decode_e_dpcch([-1.7e308] * 30) == (0, 4, 0, True)


def test_silence_is_misread_as_often_as_theory_says():
    noise = np.random.default_rng(1).normal(size=(100_000, 10))
    threshold = NormalDist().inv_cdf(0.99) * 10**0.5
    found = control.decode_acknowledgement(noise, threshold, pre_post=False)
    assert np.bincount(found) / len(noise) == pytest.approx([0.01, 0.01, 0, 0, 0.98], abs=0.0015)


def test_a_word_can_be_changed_without_changing_the_next():
    control.encode_acknowledgement(True)[:] = 0
    assert control.encode_acknowledgement([True, False]).tolist() == [[1] * 10, [0] * 10]


@pytest.mark.parametrize(
    ("cause", "call"),
    [
        ("RSN must be from 0 to 3", lambda: control.encode_e_dpcch(4, 0, 0)),
        ("E-TFCI must be from 0 to 127", lambda: control.encode_e_dpcch(0, [1, 128], 0)),
        ("happy bit must be from 0 to 1", lambda: control.encode_e_dpcch(0, 0, -1)),
        ("CQI must be from 0 to 30", lambda: control.encode_cqi(31)),
        ("from 0 to 3, not 4", lambda: control.encode_acknowledgement(Acknowledgement.DTX)),
        ("expected 10", lambda: control.decode_acknowledgement([1] * 20)),
        ("threshold", lambda: control.decode_e_dpcch([1] * 30, -1)),
        ("threshold", lambda: control.decode_cqi([1] * 20, np.nan)),
    ],
)
def test_bad_input(cause, call):
    with pytest.raises(HarqError, match=cause):
        call()

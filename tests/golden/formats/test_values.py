"""Formats and versions are values: frozen, and equal however they were spelt."""

import dataclasses
import pickle

import numpy as np
import pytest

from harq_golden import Format, HarqError, Version, preset


def test_spelling_does_not_matter():
    spellings = {
        Format(4664, "16-QAM", 7680, 9600, "HS-DSCH"),
        Format.hsdsch(np.int16(4664), "16qam", np.uint8(4), 9600),
        preset("H-Set1 16QAM"),
        pickle.loads(pickle.dumps(preset("hset1_16qam"))),
    }
    assert len(spellings) == 1


def test_a_format_cannot_be_made_illegal_later():
    fmt = preset("hset4")
    with pytest.raises(dataclasses.FrozenInstanceError):
        fmt.n_data = 7
    with pytest.raises(HarqError):
        dataclasses.replace(fmt, n_data=7)


def test_pairs_that_stay_in_place_may_be_left_out():
    assert Version(1, 0, 2, [2, 1, 3]) == Version(1, 0, 2, (2, 1))
    assert Version(1, 0, 2, (2, 1)).pairs("64qam") == (2, 1, 3)


def test_a_version_outside_the_standard_has_no_number():
    version = Version(1, 0, 2, (2, 3, 1))
    assert (version.xrv("64qam"), version.b("64qam")) == (None, None)


def test_repetition_begins_above_the_buffer_size():
    assert [Format(500, "qpsk", 960, n_ir).repeats for n_ir in (959, 960)] == [True, False]

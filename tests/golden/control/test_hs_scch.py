"""HS-SCCH type 1, against the literal reading and against what follows from its codes."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harq_golden import HarqError
from harq_golden.control import (
    HsScch,
    HsScchStatus,
    decode_hs_scch,
    encode_hs_scch,
    encode_hs_scch_bits,
)
from harq_golden.fast import viterbi_compiled
from literal import control as literal
from sampling import examples

WORD = HsScch(1, 5, "qpsk", size_index=41, process=1, xrv=2, indicator=1)


def decode(bits, ue_id, number=None):
    return decode_hs_scch(1 - 2.0 * np.asarray(bits), ue_id, number, viterbi_compiled)


@pytest.mark.parametrize("number", [None, 1, 2, 3, 4])
def test_every_code_set_is_packed_or_refused_as_in_the_literal_reading(number):
    legal = 0
    for code_set in product(range(1, 16), range(1, 16), ("qpsk", "16qam", "64qam")):
        fields = HsScch(*code_set, *WORD[3:])
        if expected := literal.part1(*code_set, number):
            assert fields.pack(number)[:8].tolist() == expected
            assert HsScch.unpack(fields.pack(number), number) == fields
            legal += 1
        else:
            with pytest.raises(HarqError):
                fields.pack(number)
    assert legal == 240


@examples(60)
@given(st.integers(0, 2**21 - 1), st.integers(0, 2**16 - 1))
def test_any_bits_are_coded_as_in_the_literal_reading_and_come_back(value, ue_id):
    bits = literal.binary(value, 21)
    sent = encode_hs_scch_bits(bits, ue_id)
    assert sent.tolist() == literal.hs_scch(bits[:8], bits[8:], ue_id)
    assert decode(sent, ue_id).crc_ok
    assert decode(sent, ue_id).bits.tolist() == bits


def test_a_batch_is_its_words_one_by_one():
    modulations, indices, ue_ids = ["QPSK", "16-qam", "64qam"], [3, 63, 9], [[7], [0xFFFF]]
    batch = WORD._replace(modulation=modulations, size_index=indices)
    sent = encode_hs_scch(batch, ue_ids, 2)
    for row, column in np.ndindex(2, 3):
        first = literal.part1(1, 5, ("qpsk", "16qam", "64qam")[column], 2)
        second = literal.part2(indices[column], 1, 2, 1)
        assert sent[row, column].tolist() == literal.hs_scch(first, second, *ue_ids[row])
    decoded = decode(sent, 7, 2)
    assert decoded.crc_ok.tolist() == [[True] * 3, [False] * 3]
    assert decoded.fields.modulation[0].tolist() == ["qpsk", "16qam", "64qam"]
    assert decode(sent[0, 0], [6, 7, 8]).crc_ok.tolist() == [False, True, False]
    assert decode(sent[:0], 7).bits.shape == (0, 3, 21)


@pytest.mark.parametrize("number", [None, 1, 2])
def test_the_status_of_every_part_1(number):
    for first, index in product(range(256), (59, 60, 63)):
        bits = literal.binary(first, 8) + literal.part2(index, 0, 0, 0)
        expected = HsScchStatus.NO_CODE_SET if first >> 4 == 0b1110 else HsScchStatus.DATA
        if first == 0b11100000 and index >= 60:
            expected = HsScchStatus.ORDER
        if first >> 5 == 7 or index == 60:
            sent = literal.hs_scch(bits[:8], bits[8:], 9)
            assert decode(sent, 9, number).status == expected


def test_no_other_identity_passes_the_crc():
    passed = decode(encode_hs_scch(WORD, 0xAAAA), np.arange(2**16)).crc_ok
    # Another UE's mask may change part 1, whose CRC then fits once in 65536.
    assert passed[0xAAAA]
    assert passed.sum() <= 3
    assert not passed[0xAAAA ^ 0x3704]


def test_silence_never_passes():
    assert not decode_hs_scch(np.zeros(120), np.arange(0, 2**16, 64), None).crc_ok.any()
    zeros = np.ones(120)
    assert decode_hs_scch(zeros, 0).crc_ok
    zeros[40:] = 0
    assert decode_hs_scch(zeros, 0).status == HsScchStatus.CRC_FAILED


@pytest.mark.parametrize("scale", [5e-324, 1e-30, 1.7e308, np.int8(127), np.int64(2**63 - 1)])
def test_any_scale_decodes(scale):
    llrs = (1 - 2 * encode_hs_scch(WORD, 77).astype(np.int8)) * scale
    assert decode_hs_scch(llrs, 77).fields == WORD


def test_part_1_corrects_any_six_errors():
    """Its least distance is 13."""
    rng = np.random.default_rng(1)
    errors = rng.permuted(np.tile(np.arange(40) < 6, (2000, 1)), axis=1)
    received = encode_hs_scch(WORD, 5) ^ np.pad(errors, [(0, 0), (0, 80)])
    assert (decode(received, 5).bits == WORD.pack()).all()


def test_the_block_size():
    assert WORD.block_size() == WORD.block_size(held=137) == 3202
    assert HsScch(1, 15, "64qam", 62, 0, 0, 0).block_size() == 42192
    assert WORD._replace(size_index=63).block_size(held=4664) == 4664


@pytest.mark.parametrize(
    ("cause", "call"),
    [
        ("process, which is empty", lambda: WORD._replace(size_index=63).block_size()),
        ("5 codes from code 12 on pass", lambda: WORD._replace(code_offset=[1, 12]).pack()),
        ("offset must be from 1 to 15, not 0", lambda: WORD._replace(code_offset=0).pack()),
        ("64qam needs the HS-SCCH's number", lambda: WORD._replace(modulation="64qam").pack()),
        ("needs an even HS-SCCH number", lambda: WORD._replace(modulation="16qam").pack(3)),
        ("needs an odd", lambda: WORD._replace(modulation="64qam", codes=8).pack(2)),
        ("number must be from 1 to 4, not 0", lambda: decode([0] * 120, 1, 0)),
        ("unknown modulation", lambda: WORD._replace(modulation=None).pack()),
        ("Xrv must be a whole number", lambda: WORD._replace(xrv=1.5).pack()),
        ("identity must be from 0 to 65535", lambda: encode_hs_scch(WORD, 2**16)),
        ("identity must be from 0 to 65535", lambda: encode_hs_scch(WORD, 10**30)),
        ("rows of one length", lambda: encode_hs_scch(WORD, [[1], [2, 3]])),
        ("do not fit together", lambda: decode(np.zeros((3, 120)), [1, 2])),
        ("expected 120", lambda: decode_hs_scch(np.ones(119), 1)),
        ("finite", lambda: decode_hs_scch([np.nan] * 120, 1)),
    ],
)
def test_bad_input(cause, call):
    with pytest.raises(HarqError, match=cause):
        call()

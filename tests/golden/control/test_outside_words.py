"""The 44 control words that this project did not compute, in both directions."""

import pytest

import outside
from harq_golden import control
from harq_golden.control import Acknowledgement, HsScch, HsScchStatus
from harq_golden.control.convolutional import viterbi
from harq_golden.fast import viterbi_compiled


def words(function, count):
    found = outside.control_words(function)
    assert len(found) == count
    return [(fields, bits.tolist(), 1 - 2.0 * bits) for fields, bits in found]


@pytest.mark.parametrize("decoder", [viterbi, viterbi_compiled])
def test_hs_scch(decoder):
    for row, bits, llrs in words("hs_scch", 24):
        ue_id, number = row.pop("ue_id"), row.pop("number", None)
        fields = HsScch(*row.values())
        assert control.encode_hs_scch(fields, ue_id, number).tolist() == bits
        decoded = control.decode_hs_scch(llrs, ue_id, number, decoder)
        assert (decoded.status, decoded.fields) == (HsScchStatus.DATA, fields)


def test_e_dpcch():
    for fields, bits, llrs in words("e_dpcch", 9):
        assert control.encode_e_dpcch(**fields).tolist() == bits
        assert control.decode_e_dpcch(llrs)._asdict() == {**fields, "detected": True}


def test_cqi():
    for fields, bits, llrs in words("hs_dpcch_cqi", 7):
        assert control.encode_cqi(**fields).tolist() == bits
        assert control.decode_cqi(llrs) == fields["cqi"]


def test_acknowledgements():
    for fields, bits, llrs in words("hs_dpcch_ack", 4):
        message = Acknowledgement[fields["message"].upper()]
        assert control.encode_acknowledgement(message).tolist() == bits
        assert control.decode_acknowledgement(llrs) == message

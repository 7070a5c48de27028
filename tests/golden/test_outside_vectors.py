"""Both models against bits that neither of them computed."""

import numpy as np
import pytest

import literal
import outside
from golden.cases import link, literal_version
from harq_golden import SoftBuffer, awgn, decode, demap, encode, modulate, stages
from harq_golden.fast import decode_compiled, decode_integer


def test_ti_payload_gives_ti_channel_bits():
    payload, fmt, xrv, _ = outside.ti_case()
    np.testing.assert_array_equal(encode(payload, fmt, xrv), outside.ti_channel_bits())


def test_the_literal_model_gives_them_too():
    payload, fmt, xrv, digests = outside.ti_case()
    sent = literal.transmit(payload.tolist(), link(fmt), literal_version(fmt, xrv))
    assert outside.digest(sent["channel"]) == digests["channel"]


def test_ti_channel_bits_decode_through_noise():
    payload, fmt, xrv, _ = outside.ti_case()
    sent, n0 = outside.ti_channel_bits(), 10**-1.6
    llrs = demap(awgn(modulate(sent, "16qam"), n0, np.random.default_rng(0)), "16qam", n0)
    assert ((llrs < 0) != sent).any()
    buffer = SoftBuffer()
    buffer.combine(llrs, fmt, xrv)
    decoded = decode(buffer.read(), fmt)
    assert decoded.crc_ok
    np.testing.assert_array_equal(decoded.payload, payload)


@pytest.mark.parametrize("decoder", [decode, decode_integer, decode_compiled])
def test_the_ti_edch_reception_decodes(decoder):
    (payload, fmt, xrv, _), llrs = outside.ti_edch_reception()
    assert ((llrs < 0) != encode(payload, fmt, xrv)).any()
    buffer = SoftBuffer()
    buffer.combine(llrs, fmt, xrv)
    decoded = decoder(buffer.read(), fmt)
    assert decoded.crc_ok
    np.testing.assert_array_equal(decoded.payload, payload)


def test_ti_turbo_blocks_give_ti_decisions():
    blocks, corrected = outside.ti_turbo_blocks(), 0
    for llrs, decisions in blocks:
        np.testing.assert_array_equal(stages.turbo_decode(llrs) < 0, decisions)
        corrected += ((llrs < 0) != stages.turbo_encode(decisions)).any()
    assert (len(blocks), corrected) == (32, 29)


@pytest.mark.parametrize(
    "cases",
    [
        outside.downlink_cases,
        outside.uplink_cases,
        outside.peer_downlink_cases,
        outside.peer_uplink_cases,
    ],
)
def test_every_digest(cases):
    for payload, fmt, xrv, digests in cases():
        found = {stage: outside.digest(encode(payload, fmt, xrv, stage)) for stage in digests}
        assert found == digests, f"{fmt}, Xrv {xrv}"


@pytest.mark.parametrize(
    ("ci", "outcome"), [("true", pytest.fail.Exception), ("", pytest.skip.Exception)]
)
def test_absent_vectors_skip_except_under_ci(monkeypatch, tmp_path, ci, outcome):
    monkeypatch.setattr(outside, "FOLDER", tmp_path / "absent")
    monkeypatch.setenv("CI", ci)
    # Catch both, or a wrong skip would skip this test too.
    with pytest.raises((pytest.fail.Exception, pytest.skip.Exception), match="absent") as caught:
        outside.ti_case()
    assert caught.type is outcome

import numpy as np
import pytest

import harq_golden as golden
from harq_golden import Format, HarqError, Stage, Version
from harq_sim import decode, encode
from harq_sim.backends.coding import likely_mistake

QPSK = Format.hsdsch(700, "qpsk", 1)
QAM16 = Format.hsdsch(700, "16qam", 2)
PAYLOAD = np.random.default_rng(1).integers(0, 2, 700)


def symbols(fmt, xrv, n0):
    sent = golden.modulate(golden.encode(PAYLOAD, fmt, xrv), fmt.modulation)
    return golden.awgn(sent, n0, np.random.default_rng(xrv))


def llrs(fmt, xrv, n0):
    return golden.demap(symbols(fmt, xrv, n0), fmt.modulation, n0)


@pytest.mark.parametrize("stage", Stage)
def test_encode_taps_each_stage(stage):
    version = Version.from_xrv(5, "16qam")
    expected = golden.encode(PAYLOAD, QAM16, version, stage)
    assert np.array_equal(encode(PAYLOAD, QAM16, 5, stage.upper(), target="Golden"), expected)


@pytest.mark.parametrize("stage", ["crc", "scrambled", "coded"])
def test_stages_before_the_rtl_need_no_simulator(machine, stage):
    expected = golden.encode(PAYLOAD, QPSK, 0, stage)
    assert np.array_equal(encode(PAYLOAD, QPSK, 0, stage, target="icarus"), expected)


def test_transmissions_that_fail_alone_decode_together():
    first, second = llrs(QPSK, 0, 1.2), symbols(QAM16, 3, 1.2)
    assert not decode([first], QPSK, [0]).crc_ok
    assert not decode([second], QAM16, [3], n0=1.2).crc_ok
    decoded = decode([first, second], [QPSK, QAM16], [0, 3], n0=1.2)
    assert decoded.crc_ok
    assert np.array_equal(decoded.payload, PAYLOAD)


def test_mistakes_are_named_only_on_evidence():
    assert "opposite sign decodes" in likely_mistake([-llrs(QPSK, 0, 0.1)], QPSK, [0])
    assert likely_mistake([-llrs(QPSK, 0, 5)], QPSK, [0]) is None
    assert likely_mistake([symbols(QAM16, 0, 5)], QAM16, [0], n0=5) is None


@pytest.mark.parametrize("target", ["golden", "icarus"])
@pytest.mark.parametrize(
    ("transmissions", "fmt", "versions", "n0", "cause"),
    [
        ([], QPSK, [], None, "no transmission"),
        ([np.ones(960)], QPSK, [0, 1], None, "one version for each"),
        ([np.ones(960)], [QPSK, QPSK], [0], None, "one format for each"),
        ([np.ones(960)] * 2, [QPSK, Format.hsdsch(701, "qpsk", 1)], [0, 0], None, "must share"),
        ([np.ones(959)], QPSK, [0], None, "expected 960 LLRs"),
        ([np.ones((2, 960))], QPSK, [0], None, "one block"),
        ([np.full(960, np.nan)], QPSK, [0], None, "NaN"),
        ([np.ones(960)], QPSK, [8], None, "Xrv must be"),
        ([np.ones(480, complex)], QPSK, [0], None, "need their noise variance"),
        ([np.ones(480, complex)], QPSK, [0], 0, "noise variance must be"),
        ([np.ones(960, complex)], QPSK, [0], 1, "expected 480 symbols"),
        ([np.arange(960) % 2], QPSK, [0], None, "none is negative"),
        ([np.ones(960, np.uint8)], QPSK, [0], None, "must be signed"),
    ],
)
def test_every_target_refuses_the_same(transmissions, fmt, versions, n0, cause, target):
    with pytest.raises(HarqError, match=cause):
        decode(transmissions, fmt, versions, target=target, n0=n0)


@pytest.mark.parametrize("scale", [1e-300, 1e-3, 0.8, 1.25, 3000, 1e300])
def test_symbols_decode_at_any_scale(scale):
    fmt, n0 = Format(700, "64qam", 840, channel="generic"), 10**-2.2
    assert np.array_equal(decode([scale * symbols(fmt, 0, n0)], fmt, [0], n0=n0).payload, PAYLOAD)


def test_a_cautious_esn0_does_not_spoil_the_scale():
    fmt = Format(700, "64qam", 840, channel="generic")
    assert np.array_equal(decode([500 * symbols(fmt, 0, 1e-3)], fmt, [0], n0=1).payload, PAYLOAD)


def test_symbols_that_are_faded_to_their_noise_are_not_raised():
    n0 = 10**-0.8
    faded = golden.awgn(np.zeros(480), n0, np.random.default_rng(2))
    decoded = decode([symbols(QPSK, 0, n0), faded], QPSK, [0, 0], n0=n0)
    assert np.array_equal(decoded.payload, PAYLOAD)


def test_silence_is_named():
    fmt = Format.hsdsch(100, "qpsk", 1)
    assert "every value is 0" in likely_mistake([np.zeros(fmt.n_data)], fmt, [0])

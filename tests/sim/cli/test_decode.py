import json
from pathlib import Path

import numpy as np
import pytest

import outside
from harq_golden import Format, awgn, demap, encode, modulate

QPSK = Format.hsdsch(700, "qpsk", 1)
PAYLOAD = np.random.default_rng(1).integers(0, 2, 700)
PRINTED = "".join(map(str, PAYLOAD)) + "\n"
DECODE = "decode --tb-size 700 --modulation qpsk --codes 1"
CLEAN = 1.0 - 2.0 * encode(PAYLOAD, QPSK, 0)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def noisy(bits, modulation, n0):
    return awgn(modulate(bits, modulation), n0, np.random.default_rng(len(bits)))


def test_the_noisy_ti_bits_decode_to_the_ti_payload(harq):
    np.savetxt("ti.llr", demap(noisy(outside.ti_channel_bits(), "16qam", 0.02), "16qam", 0.02))
    result = harq(
        "decode --tb-size 19904 --modulation 16qam --codes 11 --n-ir 28800 --xrv 0 ti.llr"
    )
    assert result == (0, "".join(map(str, outside.ti_case().payload)) + "\n", "")


def test_llrs_and_symbols_of_different_formats_combine(harq):
    n0 = 10**0.1
    second = noisy(encode(PAYLOAD, Format.hsdsch(700, "16qam", 2), 3), "16qam", n0)
    np.savetxt("a.txt", demap(noisy(encode(PAYLOAD, QPSK, 0), "qpsk", n0), "qpsk", n0))
    np.savetxt("b.iq", np.column_stack([second.real, second.imag]))
    assert harq(DECODE, "--xrv 0 a.txt")[:2] == (1, "")
    both = "--modulation qpsk,16qam --codes 1,2 --xrv 0,3 --esn0=-1 a.txt b.iq"
    assert harq("decode --tb-size 700", both) == (0, PRINTED, "")


def test_the_opposite_sign_is_named(harq):
    np.savetxt("a.llr", -CLEAN)
    code, out, err = harq(DECODE, "--xrv 0 a.llr")
    assert (code, out) == (1, "")
    assert "the CRC failed: the opposite sign decodes" in err
    assert "sign" not in harq(DECODE, "--xrv 3 a.llr").err


@pytest.mark.parametrize(("scale", "count"), [(1e6, 1), (1e308, 2), (30, 50)])
def test_large_llrs_and_many_transmissions_decode(harq, scale, count):
    np.savetxt("a.llr", scale * CLEAN)
    assert harq(DECODE, "--xrv", ",".join("0" * count), "a.llr " * count) == (0, PRINTED, "")


@pytest.mark.parametrize("link", ["--modulation qpsk", "--channel edch"])
def test_silence_is_never_acknowledged(harq, link):
    np.savetxt("a.llr", np.zeros(960))
    assert harq("decode --tb-size 100 --n-data 960 --xrv 0 a.llr", link)[:2] == (1, "")


EDCH = Format(100, "bpsk", 960, channel="edch")
DECODE_EDCH = "decode --channel edch --tb-size 100 --n-data 960 --xrv 0"


def edch_llrs(payload, n0):
    return demap(noisy(encode(payload, EDCH, 0), "bpsk", n0), "bpsk", n0)


@pytest.mark.parametrize("n0", [1e-3, 1, 100])
@pytest.mark.parametrize(
    "unsigned",
    [
        lambda llrs: np.rint(llrs).clip(-127, 127) + 128,
        lambda llrs: np.rint(4 * llrs).clip(-127, 127) % 256,
        lambda llrs: (1 - np.tanh(llrs / 2)) / 2.5,
    ],
    ids=["offset binary", "bytes", "probabilities"],
)
def test_llrs_without_a_sign_are_ambiguous(harq, unsigned, n0):
    np.savetxt("a.llr", values := unsigned(edch_llrs(PAYLOAD[:100], n0)))
    np.save("a.npy", values)
    for name in "a.llr", "a.npy":
        code, out, err = harq(DECODE_EDCH, name)
        assert (code, out) == (2, "")
        assert f"{name}: the values are ambiguous: none is negative" in err
        assert "if the block really is all zeros, add --signed" in err


@pytest.mark.parametrize("offset", [32, 128, 32768])
def test_silence_in_offset_binary_is_ambiguous(harq, offset):
    np.savetxt("a.llr", np.full(960, offset))
    code, _, err = harq(DECODE_EDCH, "a.llr")
    assert (code, "none is negative" in err) == (2, True)


def test_samples_in_offset_binary_are_ambiguous(harq):
    symbols = 2048 + 2048j + 256 * noisy(encode(PAYLOAD[:100], EDCH, 0), "bpsk", 0.1)
    np.save("a.npy", symbols.round())
    code, _, err = harq(DECODE_EDCH, "--esn0 10 a.npy")
    assert (code, "none is negative" in err) == (2, True)


def test_a_strong_block_of_zeros_decodes_once_it_is_said_to_be_signed(harq):
    np.savetxt("a.llr", edch_llrs(np.zeros(100), 0.01).round())
    assert harq(DECODE_EDCH, "a.llr").code == 2
    assert harq(DECODE_EDCH, "--signed a.llr") == (0, "0" * 100 + "\n", "")


@pytest.mark.parametrize("rms", [30, 4096, 9000])
@pytest.mark.parametrize(
    "arguments", ["a.sigmf-meta", "--iq-width 16 a.sigmf-meta", "--iq-width 16 a.hex"]
)
def test_a_16_bit_capture_decodes_at_any_scale(harq, arguments, rms):
    fmt = Format.hsdsch(1400, "16qam", 1)
    symbols = rms * noisy(encode(np.tile(PAYLOAD, 2), fmt, 0), "16qam", 10**-1.3)
    samples = symbols.view(float).round().astype("<i2")
    samples.tofile("a.sigmf-data")
    Path("a.sigmf-meta").write_text(json.dumps({"global": {"core:datatype": "ci16_le"}}))
    np.savetxt("a.hex", samples.view("<u4"), "%08x")
    command = "decode --tb-size 1400 --modulation 16qam --codes 1 --xrv 0 --esn0 13"
    assert harq(command, arguments) == (0, PRINTED.strip() + PRINTED, "")


@pytest.mark.parametrize(("sign", "code", "payload"), [(1, 0, PRINTED.strip()), (-1, 1, None)])
def test_json_is_one_value_whether_or_not_the_crc_passes(harq, sign, code, payload):
    np.savetxt("a.llr", sign * CLEAN)
    result = harq(DECODE, "--xrv 0 --json a.llr")
    version = {"s": 1, "r": 0, "r_max": 4, "b": 0, "constellation": [1]}
    assert result.code == code
    assert json.loads(result.out) == {
        "crc_ok": code == 0,
        "payload": payload,
        "target": "golden",
        "transmissions": [{"xrv": 0, "xrv_table": "qpsk", **version, **vars(QPSK)}],
    }


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--xrv 0,1 a.llr", "--xrv needs one value for each file: 1, not 2"),
        ("--xrv 0, a.llr", "--xrv takes whole numbers"),
        ("--xrv 0,0 --codes 1,1,1 a.llr a.llr", "one for each of the 2 transmissions"),
        ("--xrv 0 --codes 2 a.llr", "a.llr:960: the file ends after 960 LLRs"),
        ("--xrv 0,0 - -", "standard input can hold only one"),
        ("--xrv 0 a.iq", "need --esn0"),
        ("--xrv 0 --file-type iq a.llr", "need --esn0"),
        ("--xrv 0 --esn0 3 a.llr", "--esn0 is for I/Q samples"),
        ("--xrv 0 --esn0 nan a.iq", "--esn0 must be from"),
        ("--xrv 0 --esn0 1e9 a.iq", "--esn0 must be from"),
        ("--xrv 0 --iterations 0 a.llr", "iterations must be from 1"),
        ("--xrv 0 a.bits", "not .bits"),
        ("--xrv 0 bits.txt", "holds bits, not LLRs"),
        pytest.param("--xrv 0" + " a.llr" * 257, "limit is 256 transmissions", id="257 files"),
    ],
)
def test_bad_input_gets_one_line(harq, options, cause):
    np.savetxt("a.llr", CLEAN)
    Path("bits.txt").write_text("01" * 480)
    code, out, err = harq(DECODE, options)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_the_block_size_is_needed(harq):
    code, _, err = harq("decode --modulation qpsk --codes 1 --xrv 0 a.llr")
    assert (code, err) == (2, "harq: the block size is missing; give --tb-size or --preset\n")


def test_the_buffer_is_the_sum_that_check_reads(harq):
    for name, scale, xrv in ("a.llr", 1.5, 0), ("b.llr", 0.25, 0), ("c.llr", 4, 1):
        np.savetxt(name, scale * (1.0 - 2.0 * encode(PAYLOAD, QPSK, xrv)))
    sent = "--stage buffer --xrv 0,0,1"
    code, out, _ = harq(DECODE, sent, "a.llr b.llr c.llr")
    soft, coded = np.array(out.split(), float), encode(PAYLOAD, QPSK, 0, "coded")
    assert code == 0
    assert set(soft * (1.0 - 2.0 * coded)) - {5.75} == {0, 1.75, 4}
    assert json.loads(harq(DECODE, sent, "a.llr b.llr c.llr --json").out)["buffer"] == list(soft)
    Path("dump.llr").write_text(out)
    assert (
        harq(DECODE.replace("decode", "check"), sent, "--soft a.llr b.llr c.llr dump.llr").code == 0
    )
    assert "unknown stage 'soft'" in harq(DECODE, "--xrv 0 --stage soft a.llr").err


def test_the_buffer_of_symbols_has_their_signs(harq):
    symbols = 300 * modulate(encode(PAYLOAD, QPSK, 0), "qpsk")
    np.savetxt("a.iq", np.column_stack([symbols.real, symbols.imag]))
    soft = np.array(harq(DECODE, "--stage buffer --xrv 0 --esn0 10 a.iq").out.split(), float)
    right = soft * (1.0 - 2.0 * encode(PAYLOAD, QPSK, 0, "coded"))
    # At the symbols' own scale, an LLR of QPSK is 2 Es/N0.
    assert right[right != 0] == pytest.approx([20] * QPSK.n_data, rel=0.06)


def test_a_fixed_point_buffer_saturates(harq):
    np.savetxt("a.llr", 100 * CLEAN, "%d")
    sent = "--stage buffer --soft-width 8 --xrv 0,0"
    done = harq(DECODE, sent, "a.llr a.llr")
    assert set(done.out.split()) == {"-127", "0", "127"}
    Path("dump.llr").write_text(done.out)
    assert harq(DECODE.replace("decode", "check"), sent, "--soft a.llr a.llr dump.llr").code == 0


def test_an_export_s_inputs_give_its_buffer(harq):
    case = "--channel generic --modulation 16qam --n-data 480 --tb-size 90 --xrv 6,2"
    assert harq("vectors", case, "--out v").code == 0
    done = harq("decode --stage buffer", case, "v/case/rx1_demapped.hex v/case/rx2_demapped.hex")
    assert done.out == Path("v/case/rx2_buffer.llr").read_text()
    twice = "v/case/rx1_demapped.hex " * 2
    assert "width must be" in harq("decode --stage buffer --soft-width 0", case, twice).err

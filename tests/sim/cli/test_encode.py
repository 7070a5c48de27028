import json

import numpy as np
import pytest

import outside
from harq_golden import Format, encode

TI = "encode --modulation 16-QAM --codes 11 --n-ir 28800 --xrv 0"


def text(bits):
    return "".join(map(str, bits))


@pytest.mark.parametrize(
    ("name", "options"), [("ti-payload.bits", ""), ("ti-payload-lsb-first.hex", "--bit-order lsb")]
)
def test_the_ti_payload_gives_the_ti_channel_bits(harq, name, options):
    assert harq(TI, options, outside.path(name)) == (0, text(outside.ti_channel_bits()) + "\n", "")


def test_outside_digests_of_every_channel_and_stage(harq, write):
    for payload, fmt, xrv, digests in outside.downlink_cases()[::6] + outside.uplink_cases()[::4]:
        options = f"--channel {fmt.channel} --n-data {fmt.n_data} --xrv {xrv}"
        options += "" if fmt.channel == "edch" else f" --modulation {fmt.modulation}"
        options += "" if fmt.n_ir is None else f" --n-ir {fmt.n_ir}"
        for stage, digest in digests.items():
            printed = harq(f"encode {options} --stage {stage}", write(text(payload))).out
            assert outside.digest(printed.strip()) == digest, options


@pytest.mark.parametrize(
    ("options", "fmt"),
    [
        ("--preset HSET1_QPSK", Format.hsdsch(3202, "qpsk", 5, 9600)),
        ("--preset hset1-qpsk --modulation 64qam", Format.hsdsch(3202, "64qam", 5, 9600)),
        ("--preset hset1-qpsk --codes 7 --n-ir 5000", Format.hsdsch(3202, "qpsk", 7, 5000)),
        ("--preset hset1-qpsk --n-data 960 --tb-size 99", Format.hsdsch(99, "qpsk", 1, 9600)),
        ("--preset hset4 --channel tdd --n-data 4000", Format(3202, "qpsk", 4000, None, "tdd")),
        ("--channel E-DCH --n-data 960", Format(99, "bpsk", 960, None, "edch")),
        ("--channel edch --modulation none --n-data 960", Format(99, "bpsk", 960, None, "edch")),
        (
            "--channel generic --modulation 16qam --n-data 400",
            Format(9, "16qam", 400, None, "generic"),
        ),
    ],
)
def test_options_make_the_format_and_override_a_preset(harq, write, options, fmt):
    payload = np.random.default_rng(1).integers(0, 2, fmt.tb_size)
    result = json.loads(harq("encode --xrv 1 --json", options, write(text(payload))).out)
    assert result.pop("bits") == text(encode(payload, fmt, 1))
    due = {"stage": "channel", "target": "golden", "xrv": 1, "s": 0, "r": 0, **vars(fmt)}
    assert {key: result[key] for key in due} == due


@pytest.mark.parametrize(("name", "options"), [("a.HEX", ""), ("a.mem", "--file-type hex")])
def test_the_block_size_tells_the_padding(harq, write, name, options):
    command = "encode --modulation qpsk --codes 1 --xrv 0 --stage crc --tb-size 9"
    code, out, _ = harq(command, options, write("10 00", name))
    assert (code, out[:9], len(out.strip())) == (0, "000100000", 9 + 24)


def test_a_forgotten_bit_order_that_fills_the_padding_is_refused(harq, write):
    command, path = (
        "encode --modulation qpsk --codes 1 --xrv 0 --tb-size 9",
        write("1e 01", "a.hex"),
    )
    code, out, err = harq(command, path)
    assert (code, out, "check the bit order" in err) == (2, "", True)
    assert harq(command, "--stage crc --bit-order lsb", path).out.startswith("011110001")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--codes 1", "give --modulation"),
        ("--modulation qpsk", "give --codes or --n-data"),
        ("--modulation 8psk --codes 1", "unknown modulation '8psk'"),
        ("--modulation qpsk,16qam --codes 1", "--modulation has 2 values; give one"),
        ("--modulation qpsk --codes 16", "--codes must be from 1 to 15"),
        ("--modulation qpsk --codes 1.5", "--codes takes whole numbers"),
        ("--modulation qpsk --codes 1 --n-data 960", "not both"),
        ("--modulation qpsk --n-data 961", "multiple of 960"),
        ("--modulation qpsk --codes 1 --n-ir 10", "N_IR 10 is too small"),
        ("--channel edch --codes 1", "edch takes its size as --n-data"),
        ("--channel edch --n-data 960 --modulation qpsk", "edch uses bpsk"),
        ("--preset hset4", "after 4 bits, but the format needs 3202"),
        ("--preset hset9", "unknown preset"),
        ("--preset hset4 --tb-size 0", "--tb-size must be from 1 to 42192"),
        ("--preset hset4 --tb-size 4 --xrv 8", "Xrv must be from 0 to 7"),
        ("--preset hset4 --stage final", "unknown stage"),
        ("--preset hset4 --target fpga", "unknown target"),
        ("--preset hset4 --target board", "needs --port"),
        ("--preset hset4 --port sim", "goes with --target board"),
        ("--preset hset4 --bit-order big", "unknown bit order"),
        ("--preset hset4 --bit-order lsb", "--bit-order is for hex words"),
        ("--preset hset4 --file-type iq", "unknown file type"),
    ],
)
def test_bad_options_get_one_line(harq, write, options, cause):
    code, out, err = harq("encode --xrv 0", options, write("1011"))
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_a_payload_beyond_the_limit_is_refused(harq, write):
    code, _, err = harq("encode --modulation qpsk --codes 1 --xrv 0", write("1" * 42193))
    assert (code, err) == (2, "harq: the block size must be from 1 to 42192, not 42193\n")

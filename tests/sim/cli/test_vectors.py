import io
import json

import pytest

import outside
from harq_sim.cli import main

LINK = "--channel generic --modulation 16qam --n-data 200"
PAYLOAD = f"{3**60:b}"


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    folder = tmp_path_factory.mktemp("vectors")
    (folder / "p.bits").write_text(PAYLOAD)
    options = f"vectors {LINK} --xrv 6,1 --form all --word-width 10 --bit-order lsb --soft-width 6"
    assert main([*options.split(), f"--payload={folder}/p.bits", f"--out={folder}/out"]) == 0
    return folder / "out/case"


def test_the_ti_payload_gives_the_ti_channel_bits(harq, tmp_path):
    command = "vectors --modulation 16qam --codes 11 --n-ir 28800 --xrv 0 --bit-order lsb --payload"
    assert harq(command, outside.path("ti-payload-lsb-first.hex"), "--out", tmp_path).code == 0
    bits = (tmp_path / "case/tx1_channel.bits").read_text().split()
    assert list(map(int, bits)) == list(outside.ti_channel_bits())


@pytest.mark.parametrize("suffix", ["bits", "hex", "memb", "coe", "mif", "h", "npy", "mat"])
def test_encode_takes_every_form_without_its_padding(harq, case, suffix):
    code, out, _ = harq(f"encode {LINK} --xrv 0 --stage crc", case / f"payload.{suffix}")
    assert (code, out.strip()[:-24]) == (0, PAYLOAD)


@pytest.mark.parametrize("suffix", ["hex", "memb", "coe", "mif", "h"])
def test_away_from_the_manifest_a_payload_keeps_its_length_and_order(harq, write, case, suffix):
    path = write((case / f"payload.{suffix}").read_bytes(), f"p.{suffix}")
    code, out, err = harq(f"encode {LINK} --xrv 0 --stage crc", path)
    assert (code, out.strip()[:-24], err) == (0, PAYLOAD, "")
    dump = write((case / f"tx1_channel.{suffix}").read_bytes(), f"d.{suffix}")
    assert harq(f"check {LINK} --xrv 6 --payload", path, dump).code == 0
    assert harq(f"vectors {LINK} --xrv 0 --payload", path, "--out", path.parent / "v").code == 0
    assert "".join((path.parent / "v/case/payload.bits").read_text().split()) == PAYLOAD
    refused = harq(f"encode {LINK} --xrv 0 --tb-size 100", path)
    assert (refused.code, "states 96 bits, but the format needs 100" in refused.err) == (2, True)


def test_so_does_one_on_standard_input(harq, case, monkeypatch):
    data = (case / "payload.hex").read_bytes()
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert harq(f"encode {LINK} --xrv 0 --stage crc --file-type hex -").out[:-25] == PAYLOAD


@pytest.mark.parametrize(
    "suffix", ["text", "hex", "memb", "coe", "mif", "h", "npy", "mat", "sigmf"]
)
def test_decode_takes_every_form(harq, case, suffix):
    soft, iq = {"text": ("llr", "iq"), "sigmf": ("hex", "sigmf-meta")}.get(suffix, [suffix] * 2)
    command = f"decode {LINK} --tb-size {len(PAYLOAD)}"
    first, second = case / f"rx1_samples.{iq}", case / f"rx2_demapped.{soft}"
    assert harq(command, "--xrv 6,1 --esn0 12", first, second) == (0, PAYLOAD + "\n", "")
    assert harq(command, "--xrv 6 --esn0 12", first).out == PAYLOAD + "\n"


@pytest.mark.parametrize(
    ("name", "options", "option"),
    [
        ("rx1_demapped.hex", "", "--soft-width 6"),
        ("rx1_samples.hex", "--esn0 12", "--iq-width 12"),
    ],
)
def test_away_from_the_manifest_decode_asks_for_the_width(harq, write, case, name, options, option):
    command = f"decode {LINK} --tb-size {len(PAYLOAD)} --xrv 6 {options}"
    path = write((case / name).read_bytes(), name)
    code, _, err = harq(command, path)
    assert (code, f"give {option.split()[0]}" in err) == (2, True)
    assert harq(command, option, path).out == PAYLOAD + "\n"


def test_decode_refuses_fixed_point_that_lost_its_sign(harq, write):
    command = f"decode {LINK} --tb-size 9 --xrv 0 --soft-width 8"
    code, _, err = harq(command, write("127 -128 " * 99 + "5 253"))
    assert (code, "value 200 is 253, which does not fit" in err) == (2, True)


def test_a_scheme_and_json(harq, tmp_path):
    result = harq("vectors --preset mimo-1588 --scheme mimo-rvp --json --out", tmp_path)
    manifest = json.loads(result.out)
    assert manifest == json.loads((tmp_path / "manifest.json").read_text())
    assert [each["xrv"] for each in manifest["cases"][0]["transmissions"]] == [0, 3, 7, 4]


def test_the_seed_and_the_name_choose_the_payload(harq, write, tmp_path):
    cases = write("name,preset,xrv\na,tdd-68,0\nb,tdd-68,0", "cases.csv")
    for seed in "01":
        assert harq(f"vectors --seed {seed} --cases", cases, "--out", tmp_path / seed).code == 0
    assert len({path.read_text() for path in tmp_path.rglob("payload.bits")}) == 4


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "give one of these"),
        ("--suite --xrv 0", "give one of these"),
        ("--suite --n-ir 9600", "give one of these"),
        ("--suite --cases a.csv", "give one of these"),
        ("--preset hset4", "give --xrv or --scheme"),
        ("--preset hset4 --xrv 0 --attempts 2", "goes with --scheme"),
        ("--preset hset4 --xrv 0 --form vhdl", "unknown form 'vhdl'"),
        ("--preset hset4 --xrv 0 --word-width 65", "from 1 to 64"),
        ("--preset hset4 --xrv 0 --seed -1", "the seed must be"),
        ("--preset hset4 --xrv 0 --esn0 nan", "Es/N0 must be"),
        ("--preset hset4 --xrv 0 --soft-width 13", "soft width must be"),
        ("--preset hset4 --xrv 0 --payload absent.bits", "cannot read absent.bits"),
    ],
)
def test_bad_options_get_one_line_and_no_folder(harq, tmp_path, options, cause):
    code, out, err = harq("vectors", options, "--out", tmp_path / "out")
    assert (code, out, err.count("\n"), list(tmp_path.iterdir())) == (2, "", 1, [])
    assert cause in err

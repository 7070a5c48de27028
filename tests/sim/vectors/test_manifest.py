"""version-1/ is frozen: it stands for the exports that users keep. Never write it again."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest

from harq_golden import HarqError
from harq_sim.files import load_bits, load_soft, read_manifest

FROZEN = Path(__file__).with_name("version-1")
ENCODE = "encode --channel generic --modulation 16qam --n-data 24 --xrv 0"
COMMAND = (
    "vectors --channel generic --modulation 16qam --n-data 24 --tb-size 10 --scheme mimo-rsn"
    " --attempts 1 --form all --word-width 6 --bit-order lsb --soft-width 6 --seed 7 --out"
)


def test_version_1_opens_and_tells_the_packing():
    manifest = read_manifest(FROZEN)
    assert (manifest["manifest_version"], manifest["seed"]) == (1, 7)
    bits = [int(bit) for bit in (FROZEN / "case/payload.bits").read_text().split()]
    values = [int(value) for value in (FROZEN / "case/rx1_demapped.llr").read_text().split()]
    assert load_bits(FROZEN / "case/payload.hex").tolist() == bits
    assert load_soft(FROZEN / "case/rx1_demapped.hex").tolist() == values
    assert min(values) < 0


def test_the_same_command_gives_the_same_bytes_over_a_version_1_export(harq, tmp_path):
    out = shutil.copytree(FROZEN, tmp_path / "out")
    assert harq(COMMAND, out).code == 0
    then, now = read_manifest(FROZEN), read_manifest(out)
    assert now["cases"] == then["cases"]
    vectors = {name: entry for name, entry in then["files"].items() if "/" in name}
    assert len(vectors) > 100
    for name, entry in vectors.items():
        data = (out / name).read_bytes()
        if entry["kind"] == "bits" and entry["form"] in ("hex", "memb"):
            comment, _, data = data.partition(b"\n")
            assert comment.startswith(b"// ")
        assert now["files"][name] | {"sha256": hashlib.sha256(data).hexdigest()} == entry


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(FROZEN, tmp_path / "copy")


def alter(folder, place, value, *, reseal):
    """Set the value at a place such as "cases 0 tb_size", or with `...` delete it."""
    manifest = inner = json.loads((folder / "manifest.json").read_text())
    *keys, last = (int(key) if key.isdigit() else key for key in place.split())
    for key in keys:
        inner = inner[key]
    inner.pop(last) if value is ... else inner.__setitem__(last, value)
    if reseal:
        del manifest["sha256"]
        text = json.dumps(manifest, sort_keys=True, separators=(",", ":"))
        manifest["sha256"] = hashlib.sha256(text.encode()).hexdigest()
    (folder / "manifest.json").write_text(json.dumps(manifest))


@pytest.mark.parametrize("reseal", [False, True])
@pytest.mark.parametrize(
    ("place", "value", "cause"),
    [
        ("manifest_version", 2, "version 2 is newer than this release"),
        ("manifest_version", "1", "it needs manifest_version"),
        ("files ../a.hex", {"sha256": ""}, "the file '../a.hex'"),
        ("files case/payload.hex word_width", 0, "payload.hex word_width cannot be 0"),
        ("files case/payload.hex length", 12, "has the length 12, but the rest says 10"),
        ("files case/payload.hex length", ..., "payload.hex has no length"),
        ("files case/payload.hex bit_order", "msb", "has the bit_order msb"),
        ("files case/payload.hex bit_order", ..., "has the bit_order None"),
        ("files case/payload.hex word_width", 8, "has the word_width 8"),
        ("files case/payload.hex kind", "soft", "has the kind soft"),
        ("files case/payload.hex stage", "crc", "is listed as the stage crc"),
        ("files case/rx1_buffer.hex soft_width", 8, "has the soft_width 8"),
        ("files case/rx1_samples.iq length", 24, "has the length 24"),
        ("files case/tx1_channel.hex transmission", 2, "that is not listed"),
        ("forms", ["hex"], "that is not listed"),
        ("cases", [], "that is not listed"),
        ("cases", {}, "cases cannot be {}"),
        ("cases 0 tb_size", 12, "has the length 10, but the rest says 12"),
        ("cases 0 tb_size", 10.0, "cases 1 tb_size cannot be 10.0"),
        ("cases 0 n_tti", 135, "has the n_tti 135"),
        ("cases 0 transmissions", [], "has no transmission"),
        ("cases 0 transmissions 0 n_data", 28, "but the rest says 28"),
        ("cases 0 transmissions 0 modulation", "8psk", "unknown modulation"),
        ("packing bit_order", "msb", "but the rest says msb"),
        ("fixed_point llr_scale", 8, "has the llr_scale 8"),
        ("llr_sign", "positive means 1", "llr_sign cannot be"),
        ("seed", True, "seed cannot be true"),
    ],
)
def test_a_manifest_that_contradicts_itself_is_refused(harq, copy, place, value, cause, reseal):
    alter(copy, place, value, reseal=reseal)
    code, out, err = harq(ENCODE, copy / "case/payload.hex")
    assert (code, out) == (2, "")
    assert cause in err


@pytest.mark.parametrize(
    ("place", "value"),
    [("seed", 8), ("cases 0 transmissions 0 xrv", 1), ("files case/payload.hex", ...)],
)
def test_the_digest_guards_the_rest(copy, place, value):
    alter(copy, place, value, reseal=False)
    with pytest.raises(HarqError, match="do not give its sha256"):
        load_bits(copy / "case/payload.hex")


@pytest.mark.parametrize("reseal", [False, True])
@pytest.mark.parametrize("place", ["mine", "cases 0 mine", "files case/payload.hex mine"])
def test_unknown_keys_are_ignored(copy, place, reseal):
    alter(copy, place, [1], reseal=reseal)
    assert len(load_bits(copy / "case/payload.hex")) == 10


def test_a_number_may_lose_its_point(copy):
    alter(copy, "cases 0 transmissions 0 esn0", 12, reseal=False)
    assert read_manifest(copy) == read_manifest(FROZEN)


def test_a_manifest_that_contradicts_its_files_is_refused(harq, tmp_path):
    assert harq(COMMAND, tmp_path).code == 0
    alter(tmp_path, "cases 0 tb_size", 12, reseal=True)
    for name, entry in json.loads((tmp_path / "manifest.json").read_text())["files"].items():
        if entry.get("stage") in ("payload", "crc", "scrambled"):
            alter(tmp_path, f"files {name} length", entry["length"] + 2, reseal=True)
    assert read_manifest(tmp_path)["cases"][0]["tb_size"] == 12
    for path in (tmp_path / "case").glob("payload.*"):
        with pytest.raises(HarqError, match=r"10\b.*\b12|12\b.*\b10"):
            load_bits(path)


def test_a_cut_manifest_is_refused_and_another_programs_is_ignored(copy):
    path, whole = copy / "manifest.json", (FROZEN / "manifest.json").read_bytes()
    (copy / "harq_cases.vh").touch()
    for size in 0, 10, 30, 200, len(whole) - 3:
        path.write_bytes(whole[:size])
        with pytest.raises(HarqError, match=r"manifest\.json(:\d+)?: the manifest is damaged"):
            load_bits(copy / "case/payload.hex")
    (copy / "harq_cases.vh").unlink()
    path.write_text('{"manifest_version": 3}')
    assert load_bits(copy / "case/payload.hex").tolist() == [0, 0, 0, 1, 1, 1, 0, 1] + [0] * 8


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_export_that_was_saved_again_keeps_its_packing(copy, encoding):
    for path in copy / "manifest.json", copy / "case/payload.hex":
        path.write_text(path.read_text(), encoding, newline="\r\n")
    bits = load_bits(copy / "case/payload.hex")
    assert bits.tolist() == load_bits(copy / "case/payload.bits").tolist()


def test_a_changed_file_takes_nothing_from_its_manifest(copy):
    payload, soft = copy / "case/payload.hex", copy / "case/rx1_demapped.hex"
    payload.write_text("c1\n80\n")
    soft.write_text("3d\n" * 24)
    with pytest.raises(
        HarqError, match=r"has changed .* give --tb-size and --bit-order and --word"
    ):
        load_bits(payload)
    with pytest.raises(HarqError, match=r"has changed .* give --soft-width"):
        load_soft(soft)
    bits = load_bits(payload, 9, bit_order="msb", word_width=8)
    assert bits.tolist() == [1, 1, 0, 0, 0, 0, 0, 1, 1]
    assert load_soft(soft, soft_width=8).tolist() == [61] * 24
    payload.write_text("// 3 bits in words of 4, lsb first\n3\n")
    assert load_bits(payload).tolist() == [1, 1, 0]


def test_changed_bits_must_keep_their_number_or_be_given_it(copy):
    path = copy / "case/payload.bits"
    path.write_text("1" * 10)
    assert load_bits(path).tolist() == [1] * 10
    path.write_text("1" * 7)
    with pytest.raises(HarqError, match=r"has changed .* give --tb-size"):
        load_bits(path)
    assert load_bits(path, 7).tolist() == [1] * 7

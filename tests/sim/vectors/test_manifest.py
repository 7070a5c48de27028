"""version-1/ is frozen: it stands for the exports that users keep. Never write it again."""

import json
import shutil
from pathlib import Path

import pytest

from harq_golden import HarqError
from harq_sim.files import load_bits, load_soft, read_manifest

FROZEN = Path(__file__).with_name("version-1")
COMMAND = (
    "vectors --channel generic --modulation 16qam --n-data 24 --tb-size 10 --scheme mimo-rsn"
    " --attempts 1 --form all --word-width 6 --bit-order lsb --soft-width 6 --seed 7 --out"
)


def test_version_1_opens_and_tells_the_packing():
    manifest = read_manifest(FROZEN)
    assert (manifest["manifest_version"], manifest["seed"]) == (1, 7)
    bits = [int(bit) for bit in (FROZEN / "case/payload.bits").read_text().split()]
    values = [int(value) for value in (FROZEN / "case/rx1_demapped.llr").read_text().split()]
    assert load_bits(FROZEN / "case/payload.hex").tolist() == [*bits, 0, 0]
    assert load_soft(FROZEN / "case/rx1_demapped.hex").tolist() == values
    assert min(values) < 0


def test_the_same_command_gives_the_same_bytes_over_a_version_1_export(harq, tmp_path):
    out = shutil.copytree(FROZEN, tmp_path / "out")
    assert harq(COMMAND, out).code == 0
    then, now = read_manifest(FROZEN), read_manifest(out)
    assert now["cases"] == then["cases"]
    vectors = {name: entry for name, entry in then["files"].items() if "/" in name}
    assert len(vectors) > 100
    assert {name: now["files"][name] for name in vectors} == vectors


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"manifest_version": 2, "files": 0}, "version 2 is newer .* upgrade hspa-harq"),
        ({"manifest_version": "1"}, "damaged"),
        ({"files": {"../a.hex": {"sha256": ""}}}, "damaged at the file '../a.hex'"),
        ({"files": {"a.hex": {"sha256": "", "word_width": 0}}}, "damaged at the file"),
    ],
)
def test_what_this_release_cannot_trust_is_refused(write, change, cause):
    path = write(json.dumps(read_manifest(FROZEN) | change), "manifest.json")
    with pytest.raises(HarqError, match=cause):
        read_manifest(path)
    with pytest.raises(HarqError, match=cause):
        load_bits(write("ff", "a.hex"))


def test_a_cut_manifest_is_refused_and_another_programs_is_ignored(write):
    path = write((FROZEN / "manifest.json").read_bytes()[:200], "manifest.json")
    with pytest.raises(HarqError, match=r"manifest\.json:\d+: the manifest is damaged"):
        read_manifest(path)
    write('{"manifest_version": 3}', "manifest.json")
    assert load_bits(write("9", "a.hex")).tolist() == [1, 0, 0, 1]


def test_an_export_that_was_saved_again_keeps_its_packing(tmp_path, caplog):
    out = shutil.copytree(FROZEN, tmp_path / "out")
    for path in out / "manifest.json", out / "case/payload.hex":
        path.write_text(path.read_text(), "utf-16", newline="\r\n")
    bits = load_bits(out / "case/payload.hex", 10)
    assert bits.tolist() == load_bits(out / "case/payload.bits").tolist()
    assert "payload.hex: has changed" in caplog.text

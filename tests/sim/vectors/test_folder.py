"""An export is complete or absent, and harms no other file."""

import errno
import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from itertools import count
from pathlib import Path

import pytest

from harq_golden import Format, HarqError
from harq_sim.publishing.folder import publish
from harq_sim.vectors.generation import Case, export_vectors

FORMAT = Format(9, "qpsk", 20, None, "generic")


def export(out, *names, **options):
    return export_vectors(out, [Case(name, FORMAT, [0]) for name in names], **options)


def tree(folder):
    return {p.relative_to(folder): p.is_file() and p.read_bytes() for p in folder.rglob("*")}


def test_an_export_replaces_the_last_and_keeps_the_users_files(tmp_path, caplog):
    used, fresh = tmp_path / "used", tmp_path / "fresh"
    export(used, "a", "b", "c", forms="npy")
    mine = {Path("design.v"): b"1", Path("a/notes.txt"): b"2", Path("c/crc.hex"): b"3"}
    for path, data in mine.items():
        (used / path).write_bytes(data)
    export(used, "a", seed=1)
    export(fresh, "a", seed=1)
    assert tree(used) == tree(fresh) | mine | {Path("c"): False}
    assert "crc.hex: kept, because it has changed" in caplog.text


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("harq_tb.v", "has changed"),
        ("a/crc.hex", "has changed"),
        ("manifest.json", "is not ours|has changed"),
        ("b/crc.hex", "is not ours"),
        ("b", "is not a folder"),
    ],
)
def test_a_users_file_in_the_way_stops_the_export(tmp_path, name, cause):
    export(tmp_path, "a")
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    before = tree(tmp_path)
    with pytest.raises(HarqError, match=cause):
        export(tmp_path, "a", "b", seed=1)
    assert tree(tmp_path) == before


def test_an_edited_manifest_is_not_overwritten(tmp_path):
    manifest = export(tmp_path, "a")
    (tmp_path / "manifest.json").write_text(json.dumps(manifest | {"approved": True}))
    with pytest.raises(HarqError, match=r"manifest\.json: has changed"):
        export(tmp_path, "a")


def test_a_link_leads_no_file_out_of_the_folder(tmp_path):
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "out").mkdir()
    (tmp_path / "out/a").symlink_to(tmp_path / "elsewhere")
    with pytest.raises(HarqError, match="symbolic link"):
        export(tmp_path / "out", "a")
    assert tree(tmp_path / "elsewhere") == {}


@pytest.mark.parametrize("has_earlier", [False, True])
@pytest.mark.parametrize("step", ["write_bytes", "rename"])
@pytest.mark.parametrize("is_full", [False, True], ids=["Ctrl-C after", "full disk before"])
def test_a_failure_at_any_step_leaves_all_as_it_was(
    tmp_path, monkeypatch, has_earlier, step, is_full
):
    out, real = tmp_path / "deep/out", getattr(Path, step)
    if has_earlier:
        export(out, "old", forms="hex")
    before = tree(tmp_path)

    def failing(*arguments):
        is_due = next(calls) == failure
        if is_due and is_full:
            raise OSError(errno.ENOSPC, "No space left on device")
        real(*arguments)
        if is_due and arguments[1] != out / "manifest.json":  # Its arrival completes the export.
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, step, failing)
    for failure in count():
        calls = count()
        with suppress(HarqError if is_full else KeyboardInterrupt):
            export(out, "new", forms="hex")
            break
        assert tree(tmp_path) == before, failure
    assert failure >= 19


def export_few(out, data, *folders):
    """So few files that every step of their export can be tried."""
    names = ["top.v", *(f"{each}/{name}.hex" for each in folders for name in ("crc", "payload"))]
    manifest = {"manifest": "few", "manifest_version": 1, "files": {}}
    publish(out, manifest, [(name, data) for name in names])


def states_during(action, out, monkeypatch):
    """Copies of `out` as a kill would leave it, before each change and within each write."""
    states = []

    def spying(real):
        def spy(*arguments, **options):
            with monkeypatch.context() as plain:
                for (owner, name), original in originals.items():
                    plain.setattr(owner, name, original)
                if real is originals[Path, "write_bytes"]:
                    real(arguments[0], arguments[1][:5])
                states.append(shutil.copytree(out, out.with_name(f"{out.name}-{len(states)}")))
            return real(*arguments, **options)

        return spy

    steps = [(os, name) for name in ("mkdir", "rename", "replace", "unlink", "rmdir")]
    originals = {step: getattr(*step) for step in (*steps, (Path, "write_bytes"))}
    with monkeypatch.context() as patch:
        for step, original in originals.items():
            patch.setattr(*step, spying(original))
        action(out)
    return states


@pytest.mark.parametrize("has_earlier", [False, True])
def test_an_export_killed_at_any_step_completes_when_run_again(tmp_path, monkeypatch, has_earlier):
    out, fresh = tmp_path / "out", tmp_path / "fresh"
    for folder in out, fresh:
        (folder / "a").mkdir(parents=True)
        (folder / "a/notes.txt").write_text("mine")
    if has_earlier:
        export_few(out, b"earlier", "a", "gone")

    def again(folder):
        export_few(folder, b"and later", "a", "b")

    again(fresh)
    states = states_during(again, out, monkeypatch)
    # Killed a second time, while it takes back the first run.
    moving = [s for s in states if (s / "a/crc.hex").exists() and not any(s.glob("*.json"))]
    twice = shutil.copytree(moving[-1], tmp_path / "twice")
    states += states_during(again, twice, monkeypatch)
    assert len(states) > 50
    for state in states:
        again(state)
        assert tree(state) == tree(fresh), state.name


def test_what_a_user_saves_after_a_kill_is_kept(tmp_path, monkeypatch):
    def again(folder):
        export_few(folder, b"and later", "a")

    export_few(tmp_path / "out", b"earlier", "a")
    for state in states_during(again, tmp_path / "out", monkeypatch):
        (state / "a").mkdir(exist_ok=True)
        (state / ".harq-incomplete").mkdir(exist_ok=True)
        mine = state / "a/payload.hex", state / ".harq-incomplete/notes.txt"
        for path in mine:
            path.write_text("mine")
        with pytest.raises(HarqError, match=r"payload\.hex: has changed"):
            again(state)
        assert [path.read_text() for path in mine] == ["mine", "mine"]


@pytest.mark.parametrize("name", ["SIGKILL", "SIGTERM"])
def test_a_signal_leaves_no_lock_behind(tmp_path, name):
    script = f"""if True:
        import signal
        from harq_sim.publishing.folder import publish
        def files():
            yield "a/crc.hex", b"0"
            signal.raise_signal(signal.{name})
        publish("out", dict(manifest="hspa-harq vectors", files=dict()), files())"""
    killed = subprocess.run([sys.executable, "-c", script], cwd=tmp_path)
    assert killed.returncode == -getattr(signal, name)
    for folder in "out", "fresh":
        export(tmp_path / folder, "b")
    assert tree(tmp_path / "out") == tree(tmp_path / "fresh")


def test_a_second_export_keeps_out_of_a_running_one(tmp_path):
    def files():
        yield "first.txt", b"1"
        with pytest.raises(HarqError, match="another export is writing"):
            export(tmp_path, "a")

    publish(tmp_path, {"manifest": "hspa-harq vectors", "files": {}}, files())
    assert tree(tmp_path).keys() == {Path("first.txt"), Path("manifest.json")}
    assert (tmp_path / "first.txt").read_bytes() == b"1"


@pytest.mark.parametrize(
    ("name", "folder"),
    [
        ("../../etc", "etc"),
        ("/H-Set 1: QPSK\\", "h_set_1_qpsk"),
        ('*/ "); `define\n$finish', "define_finish"),
        ("=1+1", "1_1"),
        ("manifest.json", "manifest_json"),
        ("NUL", "case_nul"),
        ("..", "case_1"),
        ("测试", "case_1"),
    ],
)
def test_a_name_stays_plain_text(tmp_path, name, folder):
    export(tmp_path / "out", name)
    (case,) = json.loads((tmp_path / "out/manifest.json").read_text())["cases"]
    assert (case["name"], case["folder"]) == (name, folder)
    assert {p.parent for p in tmp_path.rglob("*.hex")} == {tmp_path / "out" / folder}


def test_names_that_differ_only_in_case_are_refused(tmp_path):
    with pytest.raises(HarqError, match="'Long-1' and 'long 1' would share the folder long_1"):
        export(tmp_path, "Long-1", "long 1")
    assert tree(tmp_path) == {}


def test_too_large_an_export_is_refused_before_any_work(tmp_path):
    largest = Format.hsdsch(42192, "64qam", 15)
    with pytest.raises(HarqError, match="limit of 100000000"):
        export_vectors(tmp_path, Case("a", largest, [0] * 256))
    with pytest.raises(HarqError, match="limit of 10000 "):
        export_vectors(tmp_path, [Case(str(n), FORMAT, [0] * 256) for n in range(20)])
    assert tree(tmp_path) == {}

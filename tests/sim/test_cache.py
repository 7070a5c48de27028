"""The cache of builds and of compiled code: it may be damaged, or out of reach."""

import importlib.util
import os
import sys
import tempfile

import pytest

from harq_golden import HarqError
from harq_golden.cache_root import cache_root
from harq_sim.runtime.cache import cached

DAMAGE = {
    "cut": lambda data: data[:10],
    "emptied": lambda data: b"",
    "garbled": lambda data: data[:-9] + bytes([data[-9] ^ 1]) + data[-8:],
}
PRODUCT = "what the build has made"


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("HARQ_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path / "cache"


@pytest.fixture
def builds():
    return []


@pytest.fixture
def fetch(root, builds):
    def build(folder):
        builds.append(folder)
        (folder / "product").write_text(PRODUCT)

    return lambda: (cached("thing", ["recipe"], build) / "product").read_text()


@pytest.fixture
def compile_anew(root, tmp_path):
    """Imports a kernel as a new process would. Gives its result, and whether the cache served."""
    source = tmp_path / "kernel.py"
    source.write_text(
        "from harq_golden.fast.compiling import compiled\n"
        "@compiled\ndef triple(x):\n    return 3 * x\n"
    )

    def run(value=5):
        spec = importlib.util.spec_from_file_location("kernel", source)
        sys.modules["kernel"] = kernel = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(kernel)
        return kernel.triple(value), bool(kernel.triple.stats.cache_hits)

    yield run
    del sys.modules["kernel"]


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
@pytest.mark.parametrize("victim", ["product", ".seal"])
def test_a_damaged_build_is_made_again_once(fetch, builds, damage, victim):
    assert (fetch(), fetch(), len(builds)) == (PRODUCT, PRODUCT, 1)
    file = builds[0] / victim
    file.write_bytes(damage(file.read_bytes()))
    assert (fetch(), fetch(), len(builds)) == (PRODUCT, PRODUCT, 2)


def test_a_build_that_has_lost_a_file_is_made_again(fetch, builds):
    fetch()
    (builds[0] / "product").unlink()
    assert fetch() == PRODUCT


def test_a_file_that_changes_during_a_build_is_read_again(root, tmp_path):
    included = tmp_path / "included"
    included.write_text("old")

    def build(folder):
        (folder / "product").write_text(included.read_text())
        while included.read_text() == "old" or included.stat().st_ctime_ns < later:
            included.write_text("new")
        return [included]

    later = included.stat().st_ctime_ns + 10**8
    assert [(cached("thing", [], build) / "product").read_text() for _ in "ab"] == ["old", "new"]


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_damaged_machine_code_is_compiled_again_once(root, compile_anew, damage):
    assert [compile_anew(), compile_anew()] == [(15, False), (15, True)]
    (file,) = root.rglob("*.nbc")
    file.write_bytes(damage(file.read_bytes()))
    assert [compile_anew(), compile_anew()] == [(15, False), (15, True)]


def test_machine_code_is_kept_for_each_type(compile_anew):
    assert [compile_anew(5), compile_anew(0.5)] == [(15, False), (1.5, False)]


def test_all_works_without_a_folder_to_write_to(root, fetch, compile_anew):
    root.write_text("a file is in the way")
    assert (fetch(), compile_anew()) == (PRODUCT, (15, False))


def test_no_build_is_taken_from_a_folder_that_others_can_write_to(root, fetch, tmp_path):
    root.write_text("a file is in the way")
    spare = tmp_path / f"hspa-harq-{os.getuid()}"
    spare.mkdir()
    spare.chmod(0o777)
    with pytest.raises(HarqError, match="not yours alone"):
        fetch()


@pytest.mark.parametrize("given", ["", " ", "relative"])
def test_only_an_absolute_xdg_cache_home_counts(monkeypatch, tmp_path, given):
    monkeypatch.delenv("HARQ_CACHE", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("XDG_CACHE_HOME", given)
    assert cache_root().is_relative_to(tmp_path / "home")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert cache_root() == tmp_path / "hspa-harq"

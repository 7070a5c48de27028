"""A digest of the source that makes a simulation's counts."""

import hashlib
from importlib.util import find_spec
from pathlib import Path

_PACKAGES = ("harq_golden", "harq_rtl", "harq_sim")


def source_digest() -> str:
    """The same wherever the packages are installed, and whatever their lines end in."""
    digest = hashlib.sha256()
    for package in _PACKAGES:
        spec = find_spec(package)
        assert spec and spec.origin
        folder = Path(spec.origin).parent
        for parts in sorted(file.relative_to(folder).parts for file in folder.rglob("*.py")):
            if not any(part.startswith(".") for part in parts):  # An editor's copies do not count.
                text = folder.joinpath(*parts).read_bytes().replace(b"\r\n", b"\n")
                digest.update(f"{package} {parts} {len(text)}\n".encode() + text)
    return digest.hexdigest()[:16]

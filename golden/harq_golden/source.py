"""A digest of the source, which ties a result or a build to the code that made it."""

import hashlib
from importlib.util import find_spec
from pathlib import Path

_SUFFIXES = (".py", ".toml", ".v", ".cpp")


def source_digest(*modules: str) -> str:
    """Of packages or single modules. The same wherever they lie, and whatever lines end in."""
    digest = hashlib.sha256()
    for module in modules:
        spec = find_spec(module)
        assert spec and spec.origin
        origin = Path(spec.origin)
        files = origin.parent.rglob("*") if spec.submodule_search_locations else [origin]
        for file in sorted(each.relative_to(origin.parent) for each in files):
            # An editor's hidden copies do not count.
            if file.suffix in _SUFFIXES and not any(part.startswith(".") for part in file.parts):
                text = (origin.parent / file).read_bytes().replace(b"\r\n", b"\n")
                digest.update(f"{module} {file.parts} {len(text)}\n".encode() + text)
    return digest.hexdigest()[:16]

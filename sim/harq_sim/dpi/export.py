"""The files that a bench compiles."""

import os
import sys
from pathlib import Path
from typing import Any

from ..files.writing import FilePath
from ..publishing.folder import new_manifest, publish

MARK = "hspa-harq dpi"


def export_dpi(out: FilePath) -> dict[str, Any]:
    """Write harq_pkg.sv and harq_dpi.c, which will start this very Python. Gives the manifest."""
    python = "".join(
        chr(byte)
        if (chr(byte).isascii() and chr(byte).isalnum()) or byte in b"/._-"
        else f"\\{byte:03o}"
        for byte in os.fsencode(sys.executable)
    )
    files = {
        name: Path(__file__).with_name(name).read_bytes() for name in ("harq_pkg.sv", "harq_dpi.c")
    }
    files["harq_dpi.c"] = files["harq_dpi.c"].replace(b'"python3"', f'"{python}"'.encode())
    publish(out, manifest := new_manifest(MARK), files.items())
    return manifest

"""Writing the manifest. `files.manifest` reads it, and docs/vectors.md defines it."""

import json
from importlib.metadata import version
from typing import Any

from ...files.manifest import MARK, VERSION
from ...files.manifest_check import digest
from .case import Case
from .packing import Packing


def new_manifest(seed: int, forms: list[str], packing: Packing) -> dict[str, Any]:
    fixed = packing.fixed
    return {
        "manifest": MARK,
        "manifest_version": VERSION,
        "release": version("hspa-harq"),
        "seed": seed,
        "forms": forms,
        "llr_sign": "positive means 0",
        "fixed_point": {
            "iq_width": fixed.iq_width,
            "soft_width": fixed.soft_width,
            "soft_limit": fixed.soft_limit,
            "llr_scale": fixed.llr_scale,
            "gain_shift": fixed.gain_shift,
        },
        "packing": {"word_width": packing.word_width, "bit_order": packing.bit_order.value},
        "cases": [],
        "files": {},
    }


def case_record(case: Case, folder: str, transmissions: list[dict[str, Any]]) -> dict[str, Any]:
    block = case.formats[0]
    return {
        "name": case.name,
        "folder": folder,
        "channel": block.channel.value,
        "tb_size": block.tb_size,
        "n_ir": block.n_ir,
        "n_tti": block.n_tti,
        "payload": "seed" if case.payload is None else "given",
        "scheme": case.scheme,
        "transmissions": transmissions,
    }


def sealed(manifest: dict[str, Any]) -> bytes:
    """Add the manifest's own digest, and give its text, with one line for each case and file."""
    manifest["sha256"] = digest(manifest)
    texts = {key: json.dumps(value) for key, value in manifest.items()}
    if "cases" in manifest:
        texts["cases"] = "[\n    " + ",\n    ".join(map(json.dumps, manifest["cases"])) + "\n  ]"
    entries = (f'"{name}": {json.dumps(entry)}' for name, entry in manifest["files"].items())
    texts["files"] = "{\n    " + ",\n    ".join(entries) + "\n  }"
    return (
        "{\n" + ",\n".join(f'  "{key}": {text}' for key, text in texts.items()) + "\n}\n"
    ).encode()


def is_intact(manifest: dict[str, Any]) -> bool:
    return manifest.get("sha256") == digest(manifest)

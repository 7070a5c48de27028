"""Writing the manifest. `files.manifest` reads it, and docs/vectors.md defines it."""

from importlib.metadata import version
from typing import Any

from ...files.manifest import MARK, VERSION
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

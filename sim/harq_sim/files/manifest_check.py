"""Whether a manifest of vectors has its keys and their types, and agrees with itself."""

import hashlib
import json
from pathlib import PurePosixPath
from typing import Any

from harq_golden import FixedPoint, Format, HarqError
from harq_golden.formats.format import CRC_BITS

# A shape is a dict or a list of shapes, a range, or a tuple of the allowed types and values.
_WHOLE, _TEXT, _REAL = (int,), (str,), (int, float)
_TRANSMISSION = {
    **dict.fromkeys(("modulation", "descriptor"), _TEXT),
    **dict.fromkeys(("n_data", "s", "r", "r_max", "unit", "gain"), _WHOLE),
    **dict.fromkeys(("xrv", "b", "frame?", "band?", "value?"), (int, None)),
    "xrv_table": (str, None),
    "constellation": [_WHOLE],
    "esn0": _REAL,
}
_CASE = {
    **dict.fromkeys(("name", "folder", "channel"), _TEXT),
    **dict.fromkeys(("tb_size", "n_tti"), _WHOLE),
    "n_ir": (int, None),
    "payload": ("seed", "given"),
    "scheme": (str, None),
    "transmissions": [_TRANSMISSION],
}
_PACKING = ("word_width", "bit_order", "soft_width", "iq_width")
_VECTOR = {
    **dict.fromkeys(("stage", "form", "sha256"), _TEXT),
    "length": range(1, 2**31),
    "word_width?": range(1, 1025),
    "bit_order?": ("msb", "lsb"),
    "soft_width?": range(2, 33),
    "iq_width?": range(2, 17),
    "transmission": (int, None),
    "kind": ("bits", "soft", "iq"),
}
_SCALES = ("iq_width", "soft_width", "soft_limit", "llr_scale", "gain_shift")
_MANIFEST = {
    **dict.fromkeys(("manifest", "release", "sha256"), _TEXT),
    **dict.fromkeys(("manifest_version", "seed"), _WHOLE),
    "forms": [_TEXT],
    "llr_sign": ("positive means 0",),
    "fixed_point": dict.fromkeys(_SCALES, _WHOLE) | {"llr_scale": _REAL},
    "packing": {"word_width": range(1, 65), "bit_order": ("msb", "lsb")},
    "cases": [_CASE],
}
_UNPACKED_FORMS = ("text", "npy", "mat")
_DESCRIPTOR = {"kind": "bits", "length": 96, "word_width": 32, "bit_order": "lsb"}


def digest(manifest: dict[str, Any]) -> str:
    rest = {key: value for key, value in manifest.items() if key != "sha256"}
    text = json.dumps(rest, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def check_consistent(manifest: dict[str, Any]) -> None:
    """Raises the first contradiction. The digest comes last, because it cannot tell where."""
    files = {
        name: _known(entry, _VECTOR if "/" in name else {"sha256": _TEXT}, name)
        for name, entry in manifest["files"].items()
    }
    known = _known(manifest, _MANIFEST, "") | {"files": files}
    scales = known["fixed_point"]
    fixed = FixedPoint(scales["iq_width"], scales["soft_width"])
    _agree("fixed_point", scales, {key: getattr(fixed, key) for key in _SCALES})
    formats = {case["folder"]: _formats(case) for case in known["cases"]}
    if len(formats) < len(known["cases"]):
        raise HarqError("two cases share a folder")
    for name, entry in files.items():
        if "/" in name:
            _check_vector(PurePosixPath(name), entry, formats, known)
    # A key that someone added for a tool of their own changes no meaning.
    if manifest["sha256"] not in (digest(manifest), digest(known)):
        raise HarqError("its contents do not give its sha256")


def _known(value: Any, shape: Any, place: str) -> Any:
    """`value` without the keys that `shape` lacks. A key that ends in ? may be absent."""
    if isinstance(shape, range) and type(value) is int and value in shape:
        return value
    if isinstance(shape, tuple):
        if type(value) in shape or any(type(value) is type(n) and value == n for n in shape):
            # Some tools that rewrite JSON turn 12.0 into 12, which would change the digest.
            return float(value) if float in shape and abs(value) < 2**53 else value
    elif isinstance(shape, list) and isinstance(value, list):
        return [_known(each, shape[0], f"{place} {n}") for n, each in enumerate(value, 1)]
    elif isinstance(shape, dict) and isinstance(value, dict):
        known = {}
        for spelling, inner in shape.items():
            if (key := spelling.removesuffix("?")) in value:
                known[key] = _known(value[key], inner, f"{place} {key}".lstrip())
            elif key == spelling:
                raise HarqError(f"{place or 'it'} has no {key}")
        return known
    raise HarqError(f"{place} cannot be {json.dumps(value)[:40]}")


def _agree(place: object, found: dict[str, Any], due: dict[str, Any]) -> None:
    for key, value in due.items():
        if found.get(key) != value:
            raise HarqError(f"{place} has the {key} {found.get(key)}, but the rest says {value}")


def _formats(case: dict[str, Any]) -> list[Format]:
    formats = [
        Format(case["tb_size"], each["modulation"], each["n_data"], case["n_ir"], case["channel"])
        for each in case["transmissions"]
    ]
    if not formats:
        raise HarqError(f"{case['folder']} has no transmission")
    _agree(case["folder"], case, {"n_tti": formats[0].n_tti})
    return formats


def _check_vector(
    path: PurePosixPath,
    entry: dict[str, Any],
    formats: dict[str, list[Format]],
    manifest: dict[str, Any],
) -> None:
    stage, number, form = entry["stage"], entry["transmission"], entry["form"]
    sent = formats.get(path.parent.name, [])
    if not 1 <= (1 if number is None else number) <= len(sent) or form not in manifest["forms"]:
        raise HarqError(f"{path} is of a case, a transmission or a form that is not listed")
    if path.stem != stage.replace("_", f"{number or ''}_", 1):
        raise HarqError(f"{path} is listed as the stage {stage} of transmission {number}")
    if due := _stage(stage, sent[(number or 1) - 1]):
        settings = manifest["packing"] | manifest["fixed_point"] | due
        keys = {"bits": _PACKING[:2], "soft": ("soft_width",), "iq": ("iq_width",)}[due["kind"]]
        if due["kind"] == "bits" and form in _UNPACKED_FORMS:
            keys = ()
        _agree(path, entry, due | {key: settings[key] if key in keys else None for key in _PACKING})


def _stage(stage: str, fmt: Format) -> dict[str, Any]:
    """What a vector of this stage must be. A later release may add stages."""
    match stage:
        case "tx_descriptor" | "allocate" | "read":
            return _DESCRIPTOR
        case "payload":
            return {"kind": "bits", "length": fmt.tb_size}
        case "crc" | "scrambled":
            return {"kind": "bits", "length": fmt.tb_size + CRC_BITS}
        case "coded":
            return {"kind": "bits", "length": fmt.n_tti}
        case "tx_collected" | "tx_scrambled" | "tx_interleaved" | "tx_channel":
            return {"kind": "bits", "length": fmt.n_data}
        case "tx_samples" | "rx_samples":
            return {"kind": "iq", "length": fmt.symbols}
        case "rx_demapped" | "rx_interleaved" | "rx_collected":
            return {"kind": "soft", "length": fmt.n_data}
        case "rx_buffer":
            return {"kind": "soft", "length": fmt.n_tti}
    return {}

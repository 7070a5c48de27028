"""A vector as the bytes of each form. No date and no library's version reaches a file."""

import hashlib
import io
import json
import struct
from collections.abc import Callable, Iterable

import numpy as np

from .vector import GoldenVector

Files = dict[str, bytes]
"""The contents, by suffix."""


def _text(vector: GoldenVector) -> Files:
    if vector.kind == "iq":
        return {"iq": _lines(f"{i} {q}" for i, q in vector.values.tolist())}
    return {"bits" if vector.kind == "bits" else "llr": _lines(map(str, vector.values.tolist()))}


def _hex(vector: GoldenVector) -> Files:
    return {"hex": _lines([*_comment(vector), *vector.hexadecimal()])}


def _memb(vector: GoldenVector) -> Files:
    return {"memb": _lines([*_comment(vector), *vector.binary()])}


def _coe(vector: GoldenVector) -> Files:
    # COE has no place for the width, so the digits must show it.
    radix, words = (2, vector.binary()) if vector.width % 4 else (16, vector.hexadecimal())
    head = f"; {_about(vector)}", f"memory_initialization_radix={radix};"
    return {"coe": _lines([*head, "memory_initialization_vector=", ",\n".join(words) + ";"])}


def _mif(vector: GoldenVector) -> Files:
    lines = [
        f"-- {_about(vector)}",
        f"WIDTH = {vector.width};",
        f"DEPTH = {len(vector.words)};",
        "ADDRESS_RADIX = UNS;",
        "DATA_RADIX = HEX;",
        "CONTENT BEGIN",
        *(f"{address} : {word.upper()};" for address, word in enumerate(vector.hexadecimal())),
        "END;",
    ]
    return {"mif": _lines(lines)}


def _c(vector: GoldenVector) -> Files:
    name = f"harq_{vector.name}_{vector.folder}"
    macros: dict[str, object] = {"LENGTH": len(vector.values)}
    if vector.kind == "bits":
        macros |= {"WORD_WIDTH": vector.width, "BIT_ORDER": json.dumps(vector.fields["bit_order"])}
        element = f"uint{next(size for size in (8, 16, 32, 64) if size >= vector.width)}_t"
        items = [f"0x{word}" for word in vector.hexadecimal()]
    else:
        (macros["WORD_WIDTH"],) = vector.fields.values()
        element, form = "int16_t", "{{{0[0]},{0[1]}}}" if vector.kind == "iq" else "{}"
        items = list(map(form.format, vector.values.tolist()))
    shape = f"[{len(items)}]" + "[2]" * (vector.kind == "iq")
    lines = [
        f"/* {_about(vector)} */",
        f"#ifndef {name.upper()}_H",
        f"#define {name.upper()}_H",
        "#include <stdint.h>",
        *(f"#define {name.upper()}_{macro} {value}" for macro, value in macros.items()),
        f"static const {element} {name}{shape} = {{",
        *(f"    {', '.join(items[n : n + 8])}," for n in range(0, len(items), 8)),
        "};",
        "#endif",
    ]
    return {"h": _lines(lines)}


def _npy(vector: GoldenVector) -> Files:
    file = io.BytesIO()
    array = np.ascontiguousarray(vector.values, "u1" if vector.kind == "bits" else "<i2")
    np.lib.format.write_array(file, array, version=(1, 0))
    return {"npy": file.getvalue()}


def _mat(vector: GoldenVector) -> Files:
    """A level 5 MAT-file with one column of doubles. SciPy would add a date and a platform."""
    int8, int32, uint32, double, matrix = 1, 5, 6, 9, 14
    double_class, is_complex = 6, 0x800

    def element(kind: int, data: bytes) -> bytes:
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    parts = vector.values.T if vector.kind == "iq" else [vector.values]
    body = [
        element(uint32, struct.pack("<II", double_class | is_complex * (len(parts) - 1), 0)),
        element(int32, struct.pack("<ii", len(vector.values), 1)),
        element(int8, vector.name.encode()),
        *(element(double, part.astype("<f8").tobytes()) for part in parts),
    ]
    header = b"MATLAB 5.0 MAT-file, written by hspa-harq".ljust(116) + bytes(8) + b"\0\1IM"
    return {"mat": header + element(matrix, b"".join(body))}


def _sigmf(vector: GoldenVector) -> Files:
    if vector.kind != "iq":
        return {}
    data = vector.values.astype("<i2").tobytes()
    settings = {
        "core:datatype": "ci16_le",
        "core:version": "1.2.0",
        "core:description": f"{_about(vector)}; one sample a symbol, not spread",
        "core:sha512": hashlib.sha512(data).hexdigest(),
    }
    meta = {"global": settings, "captures": [{"core:sample_start": 0}], "annotations": []}
    return {"sigmf-data": data, "sigmf-meta": _lines([json.dumps(meta, indent=2)])}


FORMS: dict[str, Callable[[GoldenVector], Files]] = {
    "text": _text,
    "hex": _hex,
    "memb": _memb,
    "coe": _coe,
    "mif": _mif,
    "c": _c,
    "npy": _npy,
    "mat": _mat,
    "sigmf": _sigmf,
}


def _comment(vector: GoldenVector) -> list[str]:
    """Words of bits show neither their order nor where the padding begins."""
    return [f"// {_about(vector)}"] if vector.kind == "bits" else []


def _about(vector: GoldenVector) -> str:
    """`files.memories` reads that of bits back."""
    what = {
        "bits": "bits in words of {word_width}, {bit_order} first",
        "soft": "soft values of {soft_width} bits, positive for 0",
        "iq": "samples of I and Q, each of {iq_width} bits",
    }[vector.kind].format_map(vector.fields)
    return f"{vector.name} of {vector.folder}: {len(vector.values)} {what}"


def _lines(lines: Iterable[str]) -> bytes:
    return ("\n".join(lines) + "\n").encode("ascii")

"""The file readers, on arbitrary bytes and on damaged files of their own kind."""

import io
import json
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from hypothesis import strategies as st

from harq_golden import FixedPoint, HarqError, preset

from ....files import BitOrder, load_bits, load_soft, load_symbols, read_manifest, read_scheme
from ....link.link import Link
from ....link.results.results_file import link_fields, read_results
from ....vectors.generation import Case, read_cases
from ....vectors.generation.manifest import case_record, new_manifest, sealed
from ....vectors.generation.packing import Packing
from ....vectors.generation.stages import case_vectors
from ...dut.reader import read_dut
from .claims import Draw, Test, require

CLAIM = "Any bytes are read, or refused with a cause. Nothing else is raised, and no NaN is given."


def _npy() -> bytes:
    file = io.BytesIO()
    np.save(file, np.array([1.5, -2]))
    return file.getvalue()


def _results() -> bytes:
    point = {"esn0": 1, "delivered": [2], "ended": [3], "ended_lost": [1], "failures": [0]}
    link = link_fields(Link(preset("tdd-68"), "cfn-sho-2", attempts=1))
    head = {"kind": "hspa-harq results", "version": 1, "link": link, "seed": 1}
    return json.dumps(head | {"points": [point], "requirements": []}).encode()


def _manifest() -> bytes:
    case = Case("a", preset("tdd-68"), [0])
    manifest = new_manifest(1, ["npy"], Packing(32, BitOrder.MSB, FixedPoint()))
    manifest["cases"] = [case_record(case, "a", case_vectors(case, "a", FixedPoint(), None)[1])]
    entry = {"stage": "payload", "transmission": None, "kind": "bits", "form": "npy", "sha256": ""}
    manifest["files"] = {"a/payload.npy": entry | {"length": case.formats[0].tb_size}}
    return sealed(manifest)


_MIF = b"WIDTH=4;\nDEPTH=2;\nADDRESS_RADIX=HEX;\nDATA_RADIX=HEX;\nCONTENT BEGIN\n0:a;\n1:5;\nEND;\n"
_SCHEME = b"""format = 1
name = "a"
signalling = "rsn"
[[qpsk]]
versions = [0, [{ s = 0, r = 1 }, 2]]
[[qpsk]]
from = "1/2"
versions = [0, 3]
"""
_DUT = b'format = 1\ncore = "mapper"\ntop = "top"\nsources = ["top.v"]\n[ports]\nclk = "clock"\n'

READERS: dict[str, tuple[Callable[[Path], Any], dict[str, bytes]]] = {
    "bits": (
        load_bits,
        {
            "a.bits": b"# title\n0110 1\n",
            "a.hex": b"@0\n0x1f a0 // end\n",
            "a.coe": b"memory_initialization_radix=16;\nmemory_initialization_vector=\n1f,\na0;\n",
            "a.mif": _MIF,
            "a.h": b"static const uint8_t a[2] = {0x1f, 0xa0};\n",
        },
    ),
    "soft values": (
        load_soft,
        {"a.llr": b"llr\n1.5, -2e0\n3, 4\n", "a.csv": b"1,5;2,5\n", "a.npy": _npy()},
    ),
    "symbols": (load_symbols, {"a.iq": b"I,Q\n0.5,-1\n1,2\n"}),
    "cases": (
        read_cases,
        {
            "a.csv": b'name,preset,xrv\none,tdd-68,"0,1"\n',
            "a.toml": b'format = 1\n[[case]]\nname = "one"\npreset = "tdd-68"\nxrv = [0, 1]\n',
        },
    ),
    "schemes": (read_scheme, {"a.toml": _SCHEME}),
    "designs": (read_dut, {"a.toml": _DUT}),
    "manifests": (read_manifest, {"manifest.json": _manifest()}),
    "results": (read_results, {"a.json": _results()}),
}
"""Each reader, with sound files for it by name."""

_TOKENS = b"0 1 -1 , ; . \" ' [ ] { } = # // /* @ x _ e999 nan inf null true 1.5 [] {} \\".split()
_PIECES = st.binary(max_size=4) | st.sampled_from([*_TOKENS, b"\n", b" ", b"\0", b"9" * 30])


@contextmanager
def on_any_bytes(name: str, folder: Path) -> Iterator[Test]:
    read, samples = READERS[name]
    (folder / "top.v").write_text("module top(input clock); endmodule\n")

    def run(draw: Draw) -> None:
        file = draw(st.sampled_from(list(samples)))
        (folder / file).write_bytes(_damaged(draw, samples[file]))
        try:
            values = read(folder / file)
        except HarqError as error:
            require(str(error), "a refusal without a cause")
        else:
            require(not isinstance(values, np.ndarray) or np.isfinite(values).all(), "a NaN")

    logging.disable(logging.WARNING)
    try:
        yield run
    finally:
        logging.disable(logging.NOTSET)


def _damaged(draw: Draw, sample: bytes) -> bytes:
    if draw(st.integers(0, 4)) == 4:
        return bytes(draw(st.binary(max_size=200)))
    data = bytearray(sample)
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(data)))
        data[start : start + draw(st.integers(0, 6))] = draw(_PIECES)
    return bytes(data)

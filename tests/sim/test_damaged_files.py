"""Any bytes are read, or refused with a cause. Nothing else is raised, and no NaN is given."""

import io
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harq_golden import HarqError
from harq_sim.files import load_bits, load_soft, load_symbols, read_manifest, read_scheme
from harq_sim.link.results.results_file import read_results
from harq_sim.vectors.generation import read_cases
from harq_sim.verify.dut.reader import read_dut
from sampling import examples

SIM = Path(__file__).parent


def npy():
    file = io.BytesIO()
    np.save(file, np.array([1.5, -2]))
    return file.getvalue()


MIF = b"WIDTH=4;\nDEPTH=2;\nADDRESS_RADIX=HEX;\nDATA_RADIX=HEX;\nCONTENT BEGIN\n0:a;\n1:5;\nEND;\n"
SCHEME = b"""format = 1
name = "a"
signalling = "rsn"
[[qpsk]]
versions = [0, [{ s = 0, r = 1 }, 2]]
[[qpsk]]
from = "1/2"
versions = [0, 3]
"""
DUT = b'format = 1\ncore = "mapper"\ntop = "top"\nsources = ["top.v"]\n[ports]\nclk = "clock"\n'

READERS = {
    "bits": (
        load_bits,
        {
            "a.bits": b"# title\n0110 1\n",
            "a.hex": b"@0\n0x1f a0 // end\n",
            "a.coe": b"memory_initialization_radix=16;\nmemory_initialization_vector=\n1f,\na0;\n",
            "a.mif": MIF,
            "a.h": b"static const uint8_t a[2] = {0x1f, 0xa0};\n",
        },
    ),
    "soft values": (
        load_soft,
        {"a.llr": b"llr\n1.5, -2e0\n3, 4\n", "a.csv": b"1,5;2,5\n", "a.npy": npy()},
    ),
    "symbols": (load_symbols, {"a.iq": b"I,Q\n0.5,-1\n1,2\n"}),
    "cases": (
        read_cases,
        {
            "a.csv": b'name,preset,xrv\none,tdd-68,"0,1"\n',
            "a.toml": b'format = 1\n[[case]]\nname = "one"\npreset = "tdd-68"\nxrv = [0, 1]\n',
        },
    ),
    "schemes": (read_scheme, {"a.toml": SCHEME}),
    "designs": (read_dut, {"a.toml": DUT}),
    "manifests": (
        read_manifest,
        {"manifest.json": (SIM / "vectors/version-1/manifest.json").read_bytes()},
    ),
    "results": (read_results, {"a.json": (SIM / "link/results-1.json").read_bytes()}),
}
"""Each reader, with sound files for it by name."""

TOKENS = b"0 1 -1 , ; . \" ' [ ] { } = # // /* @ x _ e999 nan inf null true 1.5 [] {} \\".split()
SCRAPS = st.binary(max_size=4) | st.sampled_from([*TOKENS, b"\n", b" ", b"\0", b"9" * 30])


@pytest.fixture(autouse=True)
def top_level(write):
    write("module top(input clock); endmodule\n", "top.v")


@st.composite
def damaged(draw, sound):
    if draw(st.integers(0, 4)) == 4:
        return draw(st.binary(max_size=200))
    data = bytearray(sound)
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(data)))
        data[start : start + draw(st.integers(0, 6))] = draw(SCRAPS)
    return bytes(data)


@pytest.mark.parametrize(("read", "files"), READERS.values(), ids=READERS)
def test_the_files_are_sound_before_they_are_damaged(write, read, files):
    for name, content in files.items():
        assert read(write(content, name)) is not None


@pytest.mark.parametrize(("read", "files"), READERS.values(), ids=READERS)
@examples(100)
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused(write, read, files, data):
    name = data.draw(st.sampled_from(list(files)))
    try:
        values = read(write(data.draw(damaged(files[name])), name))
    except HarqError as error:
        assert str(error)
    else:
        assert not isinstance(values, np.ndarray) or np.isfinite(values).all()

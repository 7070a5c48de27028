"""The peer: IT++'s max-log turbo decoder, in a small program of our own."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from harq_golden import HarqError
from harq_golden.arrays import Bits, Soft

from ..runtime.cache import cached

_SOURCE = Path(__file__).with_name("itpp_decoder.cpp")
_CURE = "on Debian or Ubuntu, run `sudo apt-get install g++ libitpp-dev`"


def decode(llrs: Soft, iterations: int) -> tuple[Bits, float]:
    """(frames, 3K + 12) LLRs to (frames, K) bits, and the CPU seconds of the decoding alone."""
    frames, k = len(llrs), llrs.shape[1] // 3 - 4
    with tempfile.NamedTemporaryFile(prefix="harq-") as file:
        file.write(np.ascontiguousarray(llrs, np.float64).tobytes())
        file.flush()
        command = [str(_program()), str(k), str(iterations), str(frames), file.name]
        done = subprocess.run(command, capture_output=True)
    if done.returncode:
        raise HarqError(f"IT++'s decoder does not run; {_CURE}")
    seconds, bits = done.stdout.split()
    return (np.frombuffer(bits, "S1") == b"1").astype(np.uint8).reshape(frames, k), float(seconds)


def _program() -> Path:
    compiler = shutil.which(os.environ.get("CXX", "c++"))
    if compiler is None:
        raise HarqError(f"the benchmark needs a C++ compiler and IT++; {_CURE}")

    def build(folder: Path) -> None:
        command = [compiler, "-O2", str(_SOURCE), "-o", "decoder", "-litpp"]
        if subprocess.run(command, cwd=folder, capture_output=True).returncode:
            raise HarqError(f"the benchmark cannot be built against IT++; {_CURE}")

    return cached("itpp", [_SOURCE.read_text(), compiler], build) / "decoder"

"""Runs bench.py on Icarus with cocotb's runner. `--bug` plants a bug."""

import argparse
import os
import sys
from pathlib import Path

from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

HERE = Path(__file__).resolve().parent

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--bug", action="store_true")
parser.add_argument("--build", default=HERE / "build")
options = parser.parse_args()

# Where `make setup` puts the simulators that it installs.
os.environ["PATH"] += os.pathsep + str(Path(sys.prefix, "tools", "bin").resolve())

runner = get_runner("icarus")
runner.build(
    sources=[HERE / "interleaver.v"],
    hdl_toplevel="interleaver",
    parameters={"BUG": int(options.bug)},
    build_dir=options.build,
    always=True,
)
# Else cocotb would recompile every library, to rewrite its assertions.
settings = {"COCOTB_REWRITE_ASSERTION_FILES": "bench.py"}
tests, failed = get_results(runner.test("bench", "interleaver", extra_env=settings))
sys.exit(1 if failed or not tests else 0)

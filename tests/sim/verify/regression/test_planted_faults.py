"""The regression goes red: each test runs it on a copy of the source with one fault in it."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from itertools import product
from pathlib import Path

import pytest

from sampling import sample

ROOT = Path(__file__).parents[4]
HARQ = str(Path(sys.executable).parent / "harq")


@pytest.fixture
def harq_with(tmp_path):
    def plant(file, right, wrong):
        package = Path(*Path(file).parts[:2])
        shutil.copytree(ROOT / package, tmp_path / package)
        source = (tmp_path / file).read_text()
        assert source.count(right) == 1
        (tmp_path / file).write_text(source.replace(right, wrong))
        environment = os.environ | {"PYTHONPATH": str(tmp_path / package.parent)}
        return lambda *arguments: subprocess.run(
            [HARQ, *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    return plant


@pytest.mark.parametrize("case", sample(["rate_matcher.rate", "small_transmitter.faults"], 1))
def test_one_wrong_bit_is_named_and_replays_with_a_waveform(harq_with, simulator, case):
    harq = harq_with(
        "rtl/harq_rtl/datapaths/rate_matching.py",
        "select(p.stream, p.bits)",
        "select(p.stream, p.bits) ^ p.last",
    )
    first = harq("regress", "--sim", simulator, "--seed", "77", "--case", case)
    assert first.returncode == 1, first.stderr
    failure, replay = first.stdout.splitlines()[:2]
    assert re.fullmatch(
        rf"FAIL {case}: stage \w+, command \d+ .*"
        r"first wrong position \d+: RTL -?\d+, golden -?\d+; 1 of \d+ differ",
        failure,
    )
    again = harq(*shlex.split(replay.removeprefix("  replay: harq")))
    assert (again.returncode, again.stdout.splitlines()[0]) == (1, failure)
    assert "source_data" in Path(re.search("waves: (.*)", again.stdout)[1]).read_text()


DECIDER = "rtl/harq_rtl/control/decider.py"
BENCH = "tb/harq_tb/uvm/bench.py"

# The file, the right text, the wrong text, the case that catches it, and what that says.
WRONG_VALUES = {
    "no forwarding": (
        "rtl/harq_rtl/buffer/combiner.py",
        *("Mux(p.again, latest[p.stream], self.value)", "self.value"),
        *("small_soft_buffer.saturation", "first wrong position"),
    ),
    "no reset": (
        *("rtl/harq_rtl/datapaths/scrambling.py", "init=1)", "init=1, reset_less=True)"),
        *("scrambler.reset", "first wrong position"),
    ),
    "stale process": (
        *("rtl/harq_rtl/control/controller.py", "(MAX_PROCESSES)", "(8, reset_less=True)"),
        *("controller.resets", "after reset 1"),
    ),
    "band edge": (DECIDER, "rate >= edge", "rate > edge", "controller.edges", "RTL decides"),
    "narrow rate": (DECIDER, "[: LENGTH + 1]", "[:LENGTH]", "controller.edges", "RTL decides"),
    "pointer 0 twice": (
        *(DECIDER, "value != 0,", "(value != 0) | (last.value == 0),"),
        *("controller.transitions", "RTL decides"),
    ),
    "one frame": (
        *(DECIDER, "turn[:3]", "turn[:3] ^ (given.frame == 255)"),
        *("controller.frames.cfn-b", "cfn-b in frame 255"),
    ),
}
BAD_ENDINGS = {
    "hang": (
        *("rtl/harq_rtl/intake/framer.py", "m.If(sink.valid & sink.p.last)", "m.If(0)"),
        *("scrambler.faults", "hangs"),
    ),
    "valid waits for ready": (
        *("rtl/harq_rtl/fabric/streams.py", "~front.valid | front.ready", "front.ready"),
        *("scrambler.backpressure", "hangs"),
    ),
    "no last beat": (
        *("rtl/harq_rtl/datapaths/datapath.py", "last.eq(self.last)", "last.eq(0)"),
        *("small_transmitter.faults", "never marks a last beat"),
    ),
    "status twice": (
        *("rtl/harq_rtl/control/controller.py", "sync += output.valid.eq(0)", "sync += []"),
        *("controller.resets", "nothing asked for"),
    ),
    "crash": (BENCH, "self.raise_objection()", "os._exit(0)", "scrambler.rate", "gave no verdict"),
    "no test": (BENCH, "@cocotb.test\n", "", "scrambler.rate", "gave no verdict"),
}


# How a run ends depends on the simulator. Wrong values do not, and Icarus builds faster.
@pytest.mark.parametrize(
    ("simulator", "fault"),
    [
        *product(["icarus"], sample(WRONG_VALUES, 3)),
        *product(["icarus"], BAD_ENDINGS),
        *product(["verilator"], sample(BAD_ENDINGS, 2)),
    ],
    indirect=["simulator"],
)
def test_other_faults_exit_1(harq_with, simulator, fault):
    *planted, case, symptom = (WRONG_VALUES | BAD_ENDINGS)[fault]
    done = harq_with(*planted)("regress", "--sim", simulator, "--case", case)
    assert done.returncode == 1, done.stderr
    assert symptom in done.stdout.splitlines()[0]

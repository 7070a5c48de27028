"""The regression goes red: each test runs it on a copy of the source with one fault in it."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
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


@pytest.mark.parametrize("case", ["rate_matcher.rate", "small_transmitter.faults"])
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


@pytest.mark.parametrize(
    ("file", "right", "wrong", "case", "symptom"),
    [
        (
            "rtl/harq_rtl/buffer/combiner.py",
            "Mux(p.again, latest[p.stream], self.value)",
            "self.value",
            "small_soft_buffer.saturation",
            "first wrong position",
        ),
        (
            "rtl/harq_rtl/intake/framer.py",
            "with m.If(sink.valid & sink.p.last):",
            "with m.If(0):",
            "scrambler.faults",
            "hangs",
        ),
        (
            "rtl/harq_rtl/datapaths/datapath.py",
            "output.p.last.eq(self.last)",
            "output.p.last.eq(0)",
            "small_transmitter.faults",
            "never marks a last beat",
        ),
        (
            "rtl/harq_rtl/datapaths/scrambling.py",
            "init=1)",
            "init=1, reset_less=True)",
            "scrambler.reset",
            "first wrong position",
        ),
        (
            "rtl/harq_rtl/control/decider.py",
            "rate >= edge",
            "rate > edge",
            "controller.edges",
            "the RTL decides",
        ),
        (
            "rtl/harq_rtl/control/decider.py",
            "turn[:3]",
            "turn[:3] ^ (given.frame == 255)",
            "controller.frames.cfn-b",
            "cfn-b in frame 255",
        ),
        (
            "rtl/harq_rtl/control/controller.py",
            "known = Signal(MAX_PROCESSES)",
            "known = Signal(MAX_PROCESSES, reset_less=True)",
            "controller.resets",
            "after reset 1",
        ),
        (
            "tb/harq_tb/uvm/bench.py",
            "        self.raise_objection()\n",
            "        os._exit(0)\n",
            "scrambler.rate",
            "gave no verdict",
        ),
        ("tb/harq_tb/uvm/bench.py", "@pyuvm.test()\n", "", "scrambler.rate", "gave no verdict"),
    ],
    ids=[
        "no forwarding",
        "hang",
        "no last beat",
        "no reset",
        "band edge",
        "one frame",
        "stale process",
        "crash",
        "no test",
    ],
)
def test_other_faults_exit_1(harq_with, simulator, file, right, wrong, case, symptom):
    done = harq_with(file, right, wrong)("regress", "--sim", simulator, "--case", case)
    assert done.returncode == 1, done.stderr
    assert symptom in done.stdout.splitlines()[0]

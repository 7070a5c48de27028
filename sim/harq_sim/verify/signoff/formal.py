"""Proving the testbench's theorems with SymbiYosys and Boolector, in their YoWASP builds."""

import os
import re
import shlex
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import NamedTuple

from harq_golden import HarqError
from harq_golden.errors import install_extra
from harq_tb.formal import THEOREMS

TIMEOUT = 600
"""Seconds for a proof's assertions, and as many for its covers."""

_JOB = """\
[options]
mode {mode}
depth {depth}
timeout {timeout}

[engines]
smtbmc --nopresat boolector

[script]
read_rtlil design.il
hierarchy -top top
proc -norom
setattr -unset init a:init a:initialised %d
delete t:$meminit_v2
flatten
opt_clean
memory_collect
memory_map
opt -keepdc -fast -noff

[files]
design.il
"""


class Proof(NamedTuple):
    failure: str | None
    """None only if every assertion holds and every cover is reached."""
    covered: int
    covers: int


def prove(name: str, folder: Path) -> Proof:
    """Run one of THEOREMS. Its logs and traces stay in `folder`."""
    theorem, folder = THEOREMS[name], folder.absolute()
    _link_tools(folder / "tools")
    harness = theorem.harness()
    (folder / "design.il").write_text(harness.rtlil())

    failure = _failure(_sby(folder, "bmc" if theorem.bounded else "prove", theorem.depth))
    reached: set[str] = set()
    if failure is None:
        log = _sby(folder, "cover", theorem.cover_depth)
        reached = set(re.findall(r"Reached cover statement in step \d+ at top: (\w+)", log))
        missed = [cover for cover in harness.covers if cover not in reached]
        failure = _failure(log)
        if not harness.covers:
            failure = "it has no covers"
        elif missed and (failure is None or "Unreached cover" in log):
            failure = f"covers not reached: {', '.join(missed)}"
    return Proof(failure and f"{failure}; see {folder}", len(reached), len(harness.covers))


def _link_tools(folder: Path) -> None:
    """SymbiYosys and its engine look for the tools on PATH, by their usual names."""
    folder.mkdir(parents=True, exist_ok=True)
    places = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    for name in ("sby", "yosys", "yosys-smtbmc", "yosys-witness", "boolector"):
        program = shutil.which(f"yowasp-{name}", path=places)
        if program is None:
            raise HarqError(f"yowasp-{name} is missing; {install_extra('fpga')}")
        (folder / name).write_text(f'#!/bin/sh\nexec {shlex.quote(program)} "$@"\n')
        (folder / name).chmod(0o755)
    # Its first run prints a notice, which the engine would take for an answer.
    subprocess.run([folder / "boolector", "--version"], capture_output=True)


def _sby(folder: Path, mode: str, depth: int) -> str:
    """Run one job, and return its log."""
    (folder / f"{mode}.sby").write_text(_JOB.format(mode=mode, depth=depth, timeout=TIMEOUT))
    tools = folder / "tools"
    return subprocess.run(
        [tools / "sby", "-f", "-j", "1", f"{mode}.sby"],
        cwd=folder,
        env=os.environ | {"PATH": os.pathsep.join([str(tools), *os.get_exec_path()])},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    ).stdout


def _failure(log: str) -> str | None:
    if "DONE (PASS, rc=0)" in log:
        return None
    if "DONE (TIMEOUT" in log:
        return f"no answer in {TIMEOUT} s"
    failed = re.findall(r"(\S+): ##.*Assert failed in top: (\w+)", log)
    if false := [name for engine, name in failed if not engine.endswith("induction")]:
        return f"a trace breaks {', '.join(false)}"
    if failed:
        return f"the induction fails for {', '.join(name for _, name in failed)}"
    lines = log.strip().splitlines() or ["no output"]
    return "SymbiYosys failed: " + next((line for line in lines if "ERROR" in line), lines[-1])

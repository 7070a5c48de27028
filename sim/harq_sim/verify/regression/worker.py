"""What one worker process does: build a design, or run a case."""

import shutil
import time
from pathlib import Path

from harq_tb.case import AnyCase, BulkCase, CaseVerdict, LoopCase
from harq_tb.coverage import Bin, sample
from harq_tb.scoreboard import Mismatch, check
from harq_tb.user_design import UserDesign

from ...backends.simulators.bench import build_bench, own_seed, run_bench
from ...backends.simulators.compilers import write_files
from ...backends.simulators.player import Playback, build_player
from ...backends.simulators.program import REQUESTS, run_program
from ...backends.simulators.tools import Simulator, Tool
from .report import CaseResult


def prepare(case: AnyCase, tool: Tool, waves: bool) -> None:
    """Build what the case needs."""
    if tool.simulator is Simulator.PROGRAM:
        return
    if isinstance(case, BulkCase):
        build_player(case.design, tool, waves)
    else:
        build_bench(case.design, tool, waves)


def run(
    case: AnyCase, tool: Tool, seed: int, out: Path, waves: bool
) -> tuple[CaseResult, set[Bin]]:
    folder, start = out / case.name, time.monotonic()
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    if isinstance(case.design, UserDesign):
        write_files(folder, dict(case.design.files))
    verdict = _verdict(case, tool, folder, seed, waves)
    # Those of the whole space would fill a gigabyte.
    for beats in () if verdict.failure or waves else ("sink.txt", "trace.txt", REQUESTS):
        (folder / beats).unlink(missing_ok=True)
    seconds = time.monotonic() - start
    return CaseResult(case.name, verdict.failure, seconds, folder, verdict.trace), verdict.bins


def _verdict(case: AnyCase, tool: Tool, folder: Path, seed: int, waves: bool) -> CaseVerdict:
    if isinstance(case, LoopCase):
        return run_bench(case, tool, folder, seed, waves)
    if isinstance(case.design, UserDesign) and case.design.program:
        trace = run_program(case.design, case.commands(case.rng(seed)), folder)
    elif isinstance(case, BulkCase):
        commands = case.commands(case.rng(seed))
        trace = Playback(case, commands, tool, folder, own_seed(case, seed)).play(waves)
    else:
        return run_bench(case, tool, folder, seed, waves)
    try:
        return CaseVerdict(bins=sample(check(case.design, trace, case.timed), case.bins))
    except Mismatch as mismatch:
        return CaseVerdict(str(mismatch), trace=mismatch.trace)

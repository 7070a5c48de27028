"""What one worker process does: build a design, or run a case."""

import shutil
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from harq_tb.case import AnyCase, BulkCase, CaseVerdict, LoopCase, LossCase
from harq_tb.coverage import Bin, sample
from harq_tb.scoreboard import Mismatch, check
from harq_tb.transactions import Command, Trace
from harq_tb.user_design import UserDesign

from ...backends.simulators.bench import build_bench, own_seed, run_bench
from ...backends.simulators.compilers import write_files
from ...backends.simulators.player import Playback, build_player
from ...backends.simulators.program import REQUESTS, run_program
from ...backends.simulators.tools import Simulator, Tool
from ..dut.loss import Loss, Play, measure_loss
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
    verdict, loss = _verdict(case, tool, folder, seed, waves)
    # Those of the whole space would fill a gigabyte.
    for beats in () if verdict.failure or waves else ("sink.txt", "trace.txt", REQUESTS):
        (folder / beats).unlink(missing_ok=True)
    seconds = time.monotonic() - start
    result = CaseResult(case.name, verdict.failure, seconds, folder, verdict.trace, loss=loss)
    return result, verdict.bins


def _verdict(
    case: AnyCase, tool: Tool, folder: Path, seed: int, waves: bool
) -> tuple[CaseVerdict, Loss | None]:
    play: Play
    if isinstance(case.design, UserDesign) and case.design.program:
        play = partial(run_program, case.design, folder=folder)
    elif isinstance(case, BulkCase):
        play = partial(_play, case, tool, folder, own_seed(case, seed), waves)
    else:
        return run_bench(case, tool, folder, seed, waves), None
    assert not isinstance(case, LoopCase)
    rng = case.rng(seed)
    try:
        if isinstance(case, LossCase):
            loss = measure_loss(case, rng, play)
            return CaseVerdict(loss.failure), loss
        agreed = check(case.design, play(case.commands(rng)), case.timed)
    except Mismatch as mismatch:
        return CaseVerdict(str(mismatch), trace=mismatch.trace), None
    return CaseVerdict(bins=sample(agreed, case.bins)), None


def _play(
    case: BulkCase, tool: Tool, folder: Path, seed: int, waves: bool, commands: Sequence[Command]
) -> Trace:
    return Playback(case, commands, tool, folder, seed).play(waves)

"""Running a design that is a program: its requests come from a file, and its answers by a pipe."""

import os
import selectors
import signal
import subprocess
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import psutil

from harq_golden import HarqError
from harq_tb.transactions import Command, Trace
from harq_tb.user_design import Program, UserDesign

from .complaints import Complaint, shown
from .protocol import LONGEST_LINE, Answers, requests
from .running import HANGS, LOG, Log

REQUESTS = "requests.txt"

_POLL_SECONDS = 0.1


def run_program(design: UserDesign, commands: Sequence[Command], folder: Path) -> Trace:
    """Whatever goes wrong becomes the trace's fault."""
    assert design.program
    answers = Answers(design, commands)
    with (folder / REQUESTS).open("w") as file:
        file.writelines(requests(design, commands))
    with (
        (folder / REQUESTS).open("rb") as given,
        (folder / LOG).open("wb") as file,
        _started(design.program, given) as process,
    ):
        log = Log(file)
        try:
            _follow(process, given, answers, log, design.program.timeout)
        except Complaint as complaint:
            said = b"".join(log.tail.strip().splitlines()[-1:])
            answers.trace.fault = str(complaint) + f"; it last said: {shown(said)}" * bool(said)
        finally:
            _stop(process)
            log.finish()
    return answers.trace


def _started(program: Program, given: BinaryIO) -> subprocess.Popen[bytes]:
    pipe = subprocess.PIPE
    try:
        return subprocess.Popen(
            program.command, cwd=program.folder, stdin=given, stdout=pipe, stderr=pipe
        )
    except OSError as error:
        raise HarqError(
            f"cannot start {program.command[0]} ({error.strerror}); it must be built for this"
            " machine, or be a script whose #! line names an installed program"
        ) from None


def _follow(
    process: subprocess.Popen[bytes], given: BinaryIO, answers: Answers, log: Log, timeout: int
) -> None:
    """Reading counts as progress too, for a program may hold back short answers in its buffer."""
    assert process.stdout and process.stderr
    line, progress, since = b"", (0, 0), time.monotonic()
    with selectors.DefaultSelector() as pipes:
        for pipe in process.stdout, process.stderr:
            pipes.register(pipe, selectors.EVENT_READ)
        while True:
            # A child of the program may keep the pipes open after its end.
            ended = process.poll() is not None
            ready = pipes.select(0 if ended else _POLL_SECONDS * bool(pipes.get_map()))
            for key, _ in ready:
                if not (chunk := os.read(key.fd, 2**16)):
                    pipes.unregister(key.fileobj)
                elif key.fileobj is process.stderr:
                    log.add(chunk)
                else:
                    *whole, line = (line + chunk).split(b"\n")
                    for each in whole:
                        answers.add(each)
            if len(line) > LONGEST_LINE:
                raise Complaint(f"the program printed {LONGEST_LINE:,} bytes without a line feed")
            if ended and not ready:
                break
            if not pipes.get_map():
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_POLL_SECONDS)
            now = len(answers.trace.statuses), os.lseek(given.fileno(), 0, os.SEEK_CUR)
            if now > progress:
                progress, since = now, time.monotonic()
            elif time.monotonic() - since > timeout:
                lack = "not ended" if answers.complete else "neither read nor answered"
                raise Complaint(f"{HANGS}: it has {lack} for {timeout} s, which is its `timeout`")
    if code := process.returncode:
        raise Complaint(
            f"the program exited with {code}"
            if code > 0
            else f"the program crashed ({signal.strsignal(-code)})"
        )
    answers.add(line)
    if not answers.complete:
        raise Complaint("the program ended before it had answered")


def _stop(process: subprocess.Popen[bytes]) -> None:
    """With its children, as when a script has started the model."""
    if process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            for child in psutil.Process(process.pid).children(recursive=True):
                with suppress(psutil.NoSuchProcess):
                    child.kill()
        process.kill()

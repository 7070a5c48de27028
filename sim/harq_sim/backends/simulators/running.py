"""Running a built model to its end, or to its first complaint."""

import select
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import BinaryIO

import psutil

from harq_tb.design import Design, Pair
from harq_tb.user_design import UserDesign

from .complaints import ALARMS, Complaint, explained

LOG = "simulator.log"

PULSE = "harq_pulse.txt"
"""A file that the wrapper of a user's design makes longer as its clock runs."""

FROZEN = "simulated time stands still"
FROZEN_SECONDS = 20
"""Of the simulator's own CPU time, so that the load on the machine does not count."""

HANGS = "the program hangs"

_POLL_SECONDS = 0.5
_LOG_BYTES = 2**24
_TAIL_BYTES = 2**17
_LONGEST_ALARM = 2**11


def took_long(failure: str) -> bool:
    """Whether it was found by waiting, as each further case might be."""
    return FROZEN in failure or HANGS in failure


def simulator_seed(seed: int) -> int:
    """Above 0, and within Verilog's integer."""
    return seed % (2**31 - 1) + 1


def power_up(seed: int) -> list[str]:
    """Arguments that give Verilator's registers random first values. Icarus's start as X."""
    return ["+verilator+rand+reset+2", f"+verilator+seed+{simulator_seed(seed)}"]


def run_model(
    command: Sequence[str], folder: Path, environment: Mapping[str, str], design: Design | Pair
) -> None:
    """Run `command` in `folder`, with its output in `LOG`. Raises `Complaint`."""
    with (
        (folder / LOG).open("wb") as file,
        subprocess.Popen(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            bufsize=0,
        ) as process,
    ):
        log, has_pulse = Log(file), isinstance(design, UserDesign)
        try:
            _follow(process, log, _Watchdog(process, folder / PULSE).check if has_pulse else None)
        finally:
            _stop(process)
            log.finish()
            (folder / PULSE).unlink(missing_ok=True)


def early_end(folder: Path) -> str:
    """Why the run in `folder` stopped short, though it raised no `Complaint`."""
    return explained((folder / LOG).read_bytes()[-_TAIL_BYTES:])


class Log:
    """Keeps the start and the end of a flood."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._unwritten = file, 0
        self.tail = bytearray()

    def add(self, chunk: bytes) -> None:
        if self._file.tell() < _LOG_BYTES:
            self._file.write(chunk)
        else:
            self._unwritten += len(chunk)
        del self.tail[:-_TAIL_BYTES]
        self.tail += chunk

    def finish(self) -> None:
        if self._unwritten > len(self.tail):
            self._file.write(b"\n[%d bytes left out]\n" % (self._unwritten - len(self.tail)))
        if self._unwritten:
            self._file.write(self.tail[-self._unwritten :])


class _Watchdog:
    def __init__(self, process: subprocess.Popen[bytes], pulse: Path) -> None:
        self._process, self._pulse = psutil.Process(process.pid), pulse
        self._beats, self._seconds_at_beat = 0, 0.0

    def check(self) -> None:
        try:
            seconds = sum(self._process.cpu_times()[:2])
        except psutil.NoSuchProcess:
            return
        beats = self._pulse.stat().st_size if self._pulse.exists() else 0
        if beats != self._beats:
            self._beats, self._seconds_at_beat = beats, seconds
        elif seconds - self._seconds_at_beat > FROZEN_SECONDS:
            raise Complaint(f"{FROZEN} after {FROZEN_SECONDS} s of CPU time: a loop has no delay")


def _follow(process: subprocess.Popen[bytes], log: Log, check: Callable[[], None] | None) -> None:
    assert process.stdout
    checked = time.monotonic()
    while True:
        if select.select([process.stdout], [], [], _POLL_SECONDS)[0]:
            if not (chunk := process.stdout.read(_TAIL_BYTES)):
                break
            log.add(chunk)
            start = max(0, len(log.tail) - len(chunk) - _LONGEST_ALARM)
            if any(alarm.search(log.tail, start) for alarm in ALARMS):
                raise Complaint(explained(bytes(log.tail)))
        if check and time.monotonic() - checked > _POLL_SECONDS:
            check()
            checked = time.monotonic()
    if code := process.wait():
        crash = f"the simulator crashed with signal {-code}; " if code < 0 else ""
        raise Complaint(crash + explained(bytes(log.tail)))


def _stop(process: subprocess.Popen[bytes]) -> None:
    """Icarus completes its waveform when it is asked to end, unless it is caught in a loop."""
    process.terminate()
    try:
        process.communicate(timeout=2)
    except subprocess.TimeoutExpired:
        process.kill()

"""Calling Icarus's and Verilator's compilers, and asking them which files they read."""

import os
import re
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from harq_golden import HarqError
from harq_tb.user_design import UserDesign

from .complaints import USER_FOLDER, without_our_folder
from .tools import Simulator, Tool

TIMESCALE = "`timescale 1ns / 1ps\n"
MODEL = "model"

COMPILER_SECONDS = 120
"""Of CPU time. Icarus would follow an endless loop in a constant function for ever."""

_ICARUS_READ = "read.txt"
_CAUSE = re.compile(r"^%Error|\berror\b|\d: sorry|Include file", re.IGNORECASE)

_GHDL_CAUSE = re.compile(r"^[^:]+:\d+:\d+: |:error: |\(assertion (error|failure)\)|^raised ")


class BuildError(HarqError):
    """A compiler has refused its input."""

    output = ""
    """What it had printed by then."""


@contextmanager
def workshop(user: UserDesign | None) -> Iterator[Path]:
    """A folder to compile in, which holds the user's files."""
    # GNU make cannot work in a path with a space, as the user's cache may have.
    with tempfile.TemporaryDirectory(prefix="harq-") as scratch:
        if user:
            write_files(Path(scratch) / USER_FOLDER, dict((*user.sources, *user.files)))
        yield Path(scratch)


def sources_of(user: UserDesign | None) -> list[str]:
    return [f"{USER_FOLDER}/{name}" for name, _ in user.sources] if user else []


def write_files(folder: Path, files: Mapping[str, str]) -> None:
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, "utf-8")


def compile_verilog(tool: Tool, folder: Path, top: str, arguments: Iterable[str]) -> None:
    """Icarus writes `MODEL`. Verilator writes the C++ for it, as Vtop.h, Vtop.mk and more."""
    if tool.simulator is Simulator.ICARUS:
        flags = ["-g2012", f"-Mall={_ICARUS_READ}", "-s", top]
    else:
        flags = ["--cc", "--exe", "--Mdir", ".", "--prefix", "Vtop", "--top-module", top]
        # Yosys relies on Verilog's implicit widths, and writes ranges that are always met.
        flags += ["--no-timing", "--no-MMD", "-Wno-fatal", "-Wno-lint"]
    command = [str(tool.path), *flags, "-o", MODEL, f"-I{USER_FOLDER}", *arguments]
    run_compiler(tool, folder, command, seconds=COMPILER_SECONDS)


def read_elsewhere(tool: Tool, folder: Path) -> list[Path]:
    """The files outside `folder` that `compile_verilog` has read, by the compiler's own list."""
    if tool.simulator is Simulator.ICARUS:
        names = (folder / _ICARUS_READ).read_bytes().splitlines()
    else:
        names = re.findall(rb'(?m)^S .*"(.+)"$', (folder / "Vtop__verFiles.dat").read_bytes())
    # Links in an absolute path stay, for they may come to point elsewhere.
    paths = [Path(os.fsdecode(name)) for name in dict.fromkeys(names)]
    paths = [path if path.is_absolute() else (folder / path).resolve() for path in paths]
    return [path for path in paths if not path.is_relative_to(folder.resolve())]


def run_compiler(tool: Tool, folder: Path, command: list[str], seconds: int | None = None) -> str:
    # An outer make, as in `make test`, must not pass its flags to this one.
    environment = {name: text for name, text in tool.environment().items() if "MAKE" not in name}
    limit = ["/bin/sh", "-c", f'ulimit -St {seconds}; exec "$@"', "sh"] if seconds else []
    done = subprocess.run(
        [*limit, *command],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        errors="replace",
    )
    if done.returncode:
        lines = (done.stderr.strip() or done.stdout.strip() or "no message").splitlines()
        pattern = _GHDL_CAUSE if tool.simulator is Simulator.GHDL else _CAUSE
        cause = without_our_folder(next(filter(pattern.search, lines), lines[-1]))
        # Icarus's advice is to leave the assertion unchecked.
        cause = re.sub(r"Try -gno-assertions.*", "`--sim verilator` checks it.", cause)
        error = BuildError(f"{Path(command[0]).name} could not build the RTL: {cause}")
        error.output = done.stdout
        raise error
    return done.stdout

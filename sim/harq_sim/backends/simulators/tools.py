"""Finding a simulator that works: on PATH, or where `make setup` put conda-forge's builds."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import find_libpython

from harq_golden import HarqError
from harq_golden.formats.names import Named


class Simulator(Named):
    ICARUS = "icarus"
    VERILATOR = "verilator"
    GHDL = "ghdl"
    PROGRAM = "program"
    """None at all: the design is a program."""


VERILOG_SIMULATORS = (Simulator.ICARUS, Simulator.VERILATOR)

PROGRAMS = {Simulator.ICARUS: "iverilog", Simulator.VERILATOR: "verilator", Simulator.GHDL: "ghdl"}
"""The name of each simulator's program, which is also the name of its package."""

# The oldest that cocotb 2.1 supports.
MINIMUM_VERSIONS = {Simulator.ICARUS: "11.0", Simulator.VERILATOR: "5.036", Simulator.GHDL: "2.0"}


@dataclass(frozen=True)
class Tool:
    """A usable simulator. `path` is its `iverilog`, `verilator` or `ghdl` program."""

    simulator: Simulator
    version: str
    path: Path

    def environment(self) -> dict[str, str]:
        """`os.environ`, with a PATH on which this simulator and all that it calls are found."""
        return _environment(self.path)


def find_simulator(simulator: Simulator | str | None = None) -> Tool:
    """The simulator named, or else Verilator if it is usable, or else Icarus."""
    wanted = (
        [Simulator.VERILATOR, Simulator.ICARUS] if simulator is None else [Simulator(simulator)]
    )
    if wanted == [Simulator.PROGRAM]:
        raise HarqError("program is no simulator, and runs only a design's file with a `command`")
    faults = []
    for each in wanted:
        places = [os.environ.get("PATH", os.defpath), str(_private_programs())]
        found = filter(None, (shutil.which(PROGRAMS[each], path=place) for place in places))
        programs = dict.fromkeys(Path(program).absolute() for program in found)
        for program in programs:
            try:
                return _examine(each, program)
            except HarqError as fault:
                faults.append(str(fault))
        if not programs:
            faults.append(f"{PROGRAMS[each]} is not on PATH")
    if wanted == [Simulator.GHDL]:
        raise HarqError(
            f"{', and '.join(faults)}; VHDL needs GHDL {MINIMUM_VERSIONS[Simulator.GHDL]}+ with its"
            " mcode back end, as from `sudo apt-get install ghdl`"
        )
    needs = " or ".join(f"{each.title()} {MINIMUM_VERSIONS[each]}+" for each in wanted)
    packages = " ".join(PROGRAMS[each] for each in wanted)
    raise HarqError(
        f"{', and '.join(faults)}; install {needs}, for example with"
        f" `conda install -c conda-forge {packages}`"
    )


def python_library() -> str:
    """The shared library by which cocotb runs this Python inside a simulator."""
    if library := find_libpython.find_libpython():
        return library
    version = "{}.{}".format(*sys.version_info)
    raise HarqError(
        f"this Python has no shared library (libpython{version}), which cocotb needs; install it,"
        f" as with `sudo apt-get install libpython{version}`, or use a Python that was built with"
        " --enable-shared"
    )


def private_prefix() -> Path:
    """Where `make setup` installs conda-forge's builds: inside the Python environment."""
    return Path(sys.prefix) / "tools"


def _private_programs() -> Path:
    return private_prefix().resolve() / "bin"


def _environment(program: Path) -> dict[str, str]:
    environment = dict(os.environ)
    folders = environment.get("PATH", os.defpath).split(os.pathsep)
    if program.parent == _private_programs():
        # conda-forge's Verilator brings its own Python, which must not shadow ours: cocotb's
        # launchers point PYTHONHOME and PYTHONPATH at this one.
        ours = Path(sys.executable).parent
        shadows = (ours / program.name).exists()
        folders[:0] = [str(program.parent)] if shadows else [str(ours), str(program.parent)]
        # If set, it names another installation.
        environment.pop("VERILATOR_ROOT", None)
    return environment | {"PATH": os.pathsep.join(folders)}


def _examine(simulator: Simulator, program: Path) -> Tool:
    if simulator is Simulator.ICARUS:
        _require(program, "vvp")
        match = re.search(r"Icarus Verilog version (\d+\.\d+)", _ask(program, "-V"))
    elif simulator is Simulator.GHDL:
        match = re.search(r"GHDL (\d+\.\d+)", answer := _ask(program, "--version"))
        if match and "mcode" not in answer:
            raise HarqError(f"{program} has another back end")
    else:
        _require(program, "perl", "make")
        match = re.search(r"Verilator (\d+\.\d+)", _ask(program, "--version"))
    if not match:
        raise HarqError(f"{program} does not report its version")
    if _ordinal(match[1]) < _ordinal(MINIMUM_VERSIONS[simulator]):
        raise HarqError(f"{program} is version {match[1]}, which is too old")
    if simulator is Simulator.VERILATOR:
        _require(program, _compiler(program))
    return Tool(simulator, match[1], program)


def _compiler(verilator: Path) -> str:
    """The C++ compiler that this Verilator's makefiles call."""
    root = Path(_ask(verilator, "--getenv", "VERILATOR_ROOT").strip())
    try:
        rules = (root / "include" / "verilated.mk").read_text(errors="replace")
    except OSError:
        raise HarqError(f"{verilator} has no include/verilated.mk in {root}") from None
    match = re.search(r"^CXX\s*[:?]?=[ \t]*(\S+)", rules, re.MULTILINE)
    return match[1] if match else "c++"


def _require(program: Path, *helpers: str) -> None:
    for helper in helpers:
        if not shutil.which(helper, path=_environment(program)["PATH"]):
            raise HarqError(f"{program} needs {helper}, which is not on PATH")


def _ask(program: Path, *arguments: str) -> str:
    try:
        return subprocess.run(
            [program, *arguments],
            env=_environment(program),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
            timeout=60,
        ).stdout
    except (OSError, subprocess.TimeoutExpired) as error:
        raise HarqError(f"{program} does not run ({error})") from None


def _ordinal(version: str) -> tuple[int, ...]:
    return tuple(map(int, version.split(".")))

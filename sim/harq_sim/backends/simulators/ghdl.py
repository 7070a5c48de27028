"""Calling GHDL. Its mcode back end keeps no model, and compiles the sources anew for each run."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from harq_tb.user_design import UserDesign

from ...runtime.cache import cached
from .compilers import BuildError, run_compiler, workshop, write_files
from .complaints import USER_FOLDER
from .running import FROZEN_SECONDS
from .tools import Tool

REVISIONS = ("08", "93c")

# What vendors' tools accept: std_logic_arith, plain shared variables, and any byte in a comment.
_LENIENT = ("-fsynopsys", "-fexplicit", "-frelaxed", "--mb-comments", "-Wno-hide", "-Wno-shared")
# Before the reset, numeric_std would warn of every register.
_RUNNING = ("--assert-level=error", "--ieee-asserts=disable-at-0", "--max-stack-alloc=0")


def described(user: UserDesign, top: str, generics: Mapping[str, int], tool: Tool) -> str:
    """The tree of the elaborated design, and the types of its signals."""
    options = [f"-g{name}={value}" for name, value in generics.items()]
    options += ["--disp-tree=port", "--dump-rti", "--stop-time=0ns", "--unbuffered"]
    command = _command(tool, user, dict(user.sources), top)
    with workshop(user) as folder:
        try:
            return run_compiler(tool, folder / USER_FOLDER, [*command, *options], FROZEN_SECONDS)
        except BuildError as error:
            # Both come before time 0, at which a design with no inputs may well fail.
            if "ghdl_rtik_port" in error.output:
                return error.output
            raise


def compile_vhdl(
    user: UserDesign, files: Mapping[str, str], top: str, tool: Tool, waves: bool
) -> list[str]:
    """The command that runs `files` around the user's. More of GHDL's run options may follow."""
    sources = dict(user.sources) | dict(files)

    def make(entry: Path) -> None:
        write_files(entry, sources | dict(user.files))
        run_compiler(tool, entry, [*_command(tool, user, sources, top), "--no-run"], FROZEN_SECONDS)

    entry = cached(f"{user.name}-{top}-ghdl", [repr((sources, user.files, tool))], make)
    command = _command(tool, user, (str(entry / name) for name in sources), top)
    return [*command, *["--vcd=waves.vcd"] * waves]


def _command(tool: Tool, user: UserDesign, sources: Iterable[str], top: str) -> list[str]:
    options = f"--std={user.vhdl_revision}", *_LENIENT
    return [str(tool.path), "-c", *options, *sources, "-r", top, *_RUNNING]

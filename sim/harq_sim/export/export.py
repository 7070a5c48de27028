"""`harq verilog`: from build parameters to a folder of files."""

import hashlib
import os
import re
from collections.abc import Iterator
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

from harq_golden import HarqError
from harq_rtl import Parameters, VersionController, to_verilog
from harq_rtl.axi import axi_wrapper
from harq_tb.designs import CONTROLLED_RECEIVER, CONTROLLED_TRANSMITTER, CORES

from ..files.manifest import NAME, VERSION
from ..publishing.folder import publish
from ..runtime.progress import Progress, silent
from ..vectors.generation.manifest import sealed
from .bench import bench_files
from .headers import c_header, systemverilog_package

MARK = "hspa-harq verilog"

MODULES = {
    f"harq_{design.name}": design.core
    for design in (*CORES, CONTROLLED_TRANSMITTER, CONTROLLED_RECEIVER)
} | {"harq_version_controller": VersionController}


def export_verilog(
    out: str | os.PathLike[str],
    parameters: Parameters | None = None,
    *,
    progress: Progress = silent,
) -> dict[str, Any]:
    """Write every core, with its wrapper, headers and bench, to `out`, and return the manifest.

    An earlier export is replaced. Any other file is kept, and if one is in the way, or anything
    else fails, the folder stays as it was.
    """
    if not os.fspath(out):
        raise HarqError("the output folder has no name; write . for the current one")
    built = parameters or Parameters()
    manifest: dict[str, Any] = {
        "manifest": MARK,
        "manifest_version": VERSION,
        "release": version("hspa-harq"),
        "parameters": vars(built)
        | {
            "fixed_point": dict(vars(built.fixed_point)),
            "channels": [channel.value for channel in built.channels],
            "schemes": [scheme.name for scheme in built.schemes],
        },
        "modules": list(MODULES),
        "files": {},
    }

    def listed() -> Iterator[tuple[str, bytes]]:
        for name, text in _files(built, manifest["release"], progress):
            manifest["files"][name] = {"sha256": hashlib.sha256(text.encode()).hexdigest()}
            yield name, text.encode()
        yield NAME, sealed(manifest)

    publish(Path(out), listed(), MARK)
    return manifest


def _files(parameters: Parameters, release: str, progress: Progress) -> Iterator[tuple[str, str]]:
    notice = f"/* Written by `harq verilog` of hspa-harq {release}. MIT licence. */\n"
    yield "include/harq.h", notice + c_header(parameters)
    yield "include/harq_pkg.sv", notice + systemverilog_package(parameters)
    for done, (name, core_type) in enumerate(MODULES.items(), 1):
        core = core_type(parameters)
        # Yosys's banner names the machine on which Yosys was compiled.
        yield f"rtl/{name}.v", notice + re.sub(r"\A/\*.*\*/\n", "", to_verilog(core, name))
        yield f"rtl/{name}_axis.v", notice + axi_wrapper(core, name)
        progress(name, done, len(MODULES))

    bench = bench_files(parameters)
    yield from ((f"test/{name}", text) for name, text in bench.items())
    yield "test/harq_checker.v", _resource("harq_checker.v")
    yield "test/harq_lint.v", _lint_top()
    yield "harq.vlt", _resource("harq.vlt")
    rtl = (f"      - rtl/{name}{form}.v" for name in MODULES for form in ("", "_axis"))
    vectors = (
        f"      - test/{name}: {{file_type: user, copyto: {name}}}"
        for name in bench
        if name.endswith(".hex")
    )
    template = Template(_resource("harq.core"))
    yield (
        "harq.core",
        template.substitute(release=release, rtl="\n".join(rtl), vectors="\n".join(vectors)),
    )


def _lint_top() -> str:
    instances = "".join(
        f"  {name}_axis {name.removeprefix('harq_')}_axis ();\n" for name in MODULES
    )
    return (
        "// Every core under one top, for lint alone.\n"
        f"module harq_lint;\n  // verilator lint_off PINMISSING\n{instances}endmodule\n"
    )


def _resource(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")

"""`harq verilog`: from build parameters to a folder of files."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from importlib.resources import files
from string import Template
from typing import Any

from harq_rtl import Parameters, to_verilog
from harq_rtl.axi import axi_wrapper
from harq_tb.cores import released
from harq_tb.design import Design

from ..publishing.folder import new_manifest, publish
from ..runtime.progress import Progress, silent
from .bench import bench_files
from .headers import c_header, systemverilog_package

MARK = "hspa-harq verilog"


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
    built = parameters or Parameters()
    designs = [replace(design, parameters=built) for design in released()]
    listed = vars(built) | {
        "fixed_point": dict(vars(built.fixed_point)),
        "channels": [channel.value for channel in built.channels],
        "schemes": [scheme.name for scheme in built.schemes],
    }
    manifest = new_manifest(MARK, parameters=listed, modules=[each.module for each in designs])
    texts = _files(designs, manifest["release"], progress)
    publish(out, manifest, ((name, text.encode()) for name, text in texts))
    return manifest


def _files(designs: list[Design], release: str, progress: Progress) -> Iterator[tuple[str, str]]:
    parameters, modules = designs[0].parameters, [design.module for design in designs]
    notice = f"/* Written by `harq verilog` of hspa-harq {release}. MIT licence. */\n"
    yield "include/harq.h", notice + c_header(parameters)
    yield "include/harq_pkg.sv", notice + systemverilog_package(parameters)
    for done, design in enumerate(designs, 1):
        name, core = design.module, design.core(parameters)
        # Yosys's banner names the machine on which Yosys was compiled.
        yield f"rtl/{name}.v", notice + re.sub(r"\A/\*.*\*/\n", "", to_verilog(core, name))
        yield f"rtl/{name}_axis.v", notice + axi_wrapper(core, name)
        progress(name, done, len(designs))

    bench = bench_files([design for design in designs if design.is_chain])
    yield from ((f"test/{name}", text) for name, text in bench.items())
    yield "test/harq_checker.v", _resource("harq_checker.v")
    yield "test/harq_lint.v", _lint_top(modules)
    yield "harq.vlt", _resource("harq.vlt")
    rtl = (f"      - rtl/{name}{form}.v" for name in modules for form in ("", "_axis"))
    vectors = (
        f"      - test/{name}: {{file_type: user, copyto: {name}}}"
        for name in bench
        if name.endswith(".hex")
    )
    lists = {"rtl": "\n".join(rtl), "vectors": "\n".join(vectors)}
    yield "harq.core", Template(_resource("harq.core")).substitute(lists, release=release)


def _lint_top(modules: list[str]) -> str:
    instances = "".join(
        f"  {name}_axis {name.removeprefix('harq_')}_axis ();\n" for name in modules
    )
    return (
        "// Every core under one top, for lint alone.\n"
        f"module harq_lint;\n  // verilator lint_off PINMISSING\n{instances}endmodule\n"
    )


def _resource(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")

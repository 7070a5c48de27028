"""Records a release: `python freeze.py CHECKOUT FOLDER`, with that release's packages installed.

What it writes is never edited afterwards.
"""

import inspect
import json
import re
import shutil
import sys
from contextlib import chdir
from importlib import import_module
from itertools import chain
from pathlib import Path

import typer

import harq_rtl
from harq_sim.cli import main
from harq_sim.cli.app import app

PUBLIC = ("harq_golden", "harq_golden.stages", "harq_golden.fast", "harq_rtl", "harq_sim")
STORING = {
    "vectors": "vectors --channel generic --modulation 16qam --n-data 48 --tb-size 10"
    " --scheme four-step.toml --attempts 2 --form text,hex --word-width 6 --out vectors",
    "results": "simulate --preset tdd-68 --xrv 0,2 --fading rayleigh --esn0=-3,0 --frames 64"
    " --workers 1 --results results.json",
}


def python_names():
    """Each public name, member and parameter. One that can be passed by position has its place."""
    for module in map(import_module, PUBLIC):
        for name in module.__all__:
            yield from _described(f"{module.__name__}.{name}", value := getattr(module, name))
            if inspect.isclass(value):
                for member in _members(value):
                    path = f"{module.__name__}.{name}.{member}"
                    yield from _described(path, getattr(value, member, None))


def _members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("harq_")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    return sorted(name for name in names if not name.startswith("_"))


def _described(path, value):
    yield path
    if inspect.isfunction(value) or inspect.ismethod(value) or inspect.isclass(value):
        function = value.__init__ if inspect.isclass(value) else value
        if function.__class__ is object.__init__.__class__:
            return
        for place, each in enumerate(inspect.signature(function).parameters.values()):
            yield f"{path}({each.name}=)"
            if each.kind is each.POSITIONAL_OR_KEYWORD:
                yield f"{path}({each.name} at {place})"


def options():
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"harq {name} {flag}" for each in command.params for flag in each.opts)


def ports(export):
    """Of every module that `harq verilog` writes, with their directions and widths."""
    for file in sorted(Path(export, "rtl").glob("*.v")):
        (module,) = re.findall(rf"(?ms)^module {file.stem} ?\(.*?^endmodule", file.read_text())
        declared = r"(?m)^ *(input|output) +(?:wire +)?(?:\[(\d+):0\])? *(\w+)[;,]?$"
        for direction, top, port in sorted(re.findall(declared, module), key=lambda p: p[2]):
            yield f"{file.stem} {direction} {port} {int(top or 0) + 1}"


def layouts():
    for name in "DESCRIPTOR", "SIGNALLING", "DECISION":
        for field, place in getattr(harq_rtl, name):
            yield f"{name} {field} {place.offset} {place.width}"


def freeze(checkout, folder):
    (folder / "manual").mkdir(parents=True)
    pages = [checkout / "README.md", *(checkout / "docs").glob("*.md")]
    for page in pages:
        if fenced := re.findall(r"(?ms)^```\w*\n.*?^```$", page.read_text("utf-8")):
            (folder / "manual" / page.name).write_text("\n\n".join(fenced) + "\n", "utf-8")
    code = (re.findall(r"(?s)```.*?```|`.*?`", page.read_text("utf-8")) for page in pages)
    shown = set(re.findall(r"\w+", " ".join(chain(*code)).lower()))
    names = [
        each
        for each in python_names()
        if shown.issuperset(re.findall(r"\.(\w+)", each.lower())) and "(self" not in each
    ]
    with chdir(shutil.copytree(checkout / "examples", folder / "stored")):
        for command in (*STORING.values(), "verilog --out cores"):
            assert main(command.split()) == 0
        kinds = {
            "python": names,
            "options": options(),
            "ports": ports("cores"),
            "layouts": layouts(),
        }
        interface = {kind: list(entries) for kind, entries in kinds.items()}
        shutil.rmtree("cores")
    (folder / "interface.json").write_text(json.dumps(interface, indent=0) + "\n")


if __name__ == "__main__":
    freeze(*(Path(each).resolve() for each in sys.argv[1:]))

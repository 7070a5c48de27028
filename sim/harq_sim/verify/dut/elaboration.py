"""What the compiler makes of a user's Verilog: which language they are in, and the top's ports."""

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from harq_tb.user_design import UserDesign

from ...backends.simulators import compilers
from ...backends.simulators.compilers import MODEL, TIMESCALE, BuildError
from ...backends.simulators.tools import Simulator, Tool
from ...runtime.cache import cached
from .connection import UserPort
from .wrapper import instance

_PROBE = "harq_probe"
_KEYWORDS_OF_2005 = '`begin_keywords "1364-2005"'
# Strings and comments match too, so that what is in them is passed over.
_SEVERITY_TASK = re.compile(
    r'"(?:\\.|[^"\\\n])*"|//.*|/\*(?s:.*?)\*/|(?P<task>(?<![\w$])\$(?:fatal|error|warning|info)\b)'
)


def elaborated(
    design: UserDesign, top: str, parameters: Mapping[str, int], tool: Tool
) -> tuple[UserDesign, dict[str, UserPort]]:
    """A .v file is SystemVerilog, unless it compiles only with the keywords of Verilog-2005."""
    untried = [name for name, _ in design.sources if name.lower().endswith(".v")]
    sources = dict(design.sources)
    errors: list[BuildError] = []
    while True:
        try:
            return design, _ports(design, top, parameters, tool)
        except BuildError as error:
            errors.append(error)
        file, _ = place_of(errors[-1])
        # An included file has the keywords of whichever source includes it.
        suspects = [name for name in untried if name == file or (file and file not in sources)]
        if not suspects:
            # Of two readings of a file, the right one gets further.
            same_file = [error for error in errors if place_of(error)[0] == file]
            raise max(same_file, key=place_of)
        for name in suspects:
            untried.remove(name)
            design = _as_verilog_2005(design, name, tool)


def place_of(error: BuildError) -> tuple[str, int]:
    found = re.search(r"RTL: (?:%Error\S* )?([^:]+):(\d+)", str(error))
    return (found[1], int(found[2])) if found else ("", 0)


def _as_verilog_2005(design: UserDesign, name: str, tool: Tool) -> UserDesign:
    """Another source includes the file, so that its lines keep their numbers."""
    text = dict(design.sources)[name]
    if tool.simulator is Simulator.VERILATOR:
        # It knows $error and its kin only among the keywords of SystemVerilog.
        lifted = f"`end_keywords {{}} {_KEYWORDS_OF_2005} ".format
        text = _SEVERITY_TASK.sub(lambda word: lifted(word[0]) if word["task"] else word[0], text)
    includer = f"{name}.2005.v", f'{_KEYWORDS_OF_2005}\n`include "{name}"\n`end_keywords\n'
    sources = tuple(includer if each[0] == name else each for each in design.sources)
    return replace(design, sources=sources, files=(*design.files, (name, text)))


def _ports(
    design: UserDesign, top: str, parameters: Mapping[str, int], tool: Tool
) -> dict[str, UserPort]:
    ask = _ask_icarus if tool.simulator is Simulator.ICARUS else _ask_verilator

    def make(entry: Path) -> list[Path]:
        with compilers.workshop(design) as folder:
            ports = ask(folder, compilers.sources_of(design), top, parameters, tool)
            (entry / "ports.json").write_text(json.dumps(ports))
            return compilers.read_elsewhere(tool, folder)

    recipe = [repr((design.sources, design.files, top, parameters, tool))]
    recipe += [Path(file).read_text() for file in (__file__, compilers.__file__)]
    ports = json.loads((cached("ports", recipe, make) / "ports.json").read_text())
    return {name: UserPort(*port) for name, port in ports.items()}


def _ask_icarus(
    folder: Path, sources: list[str], top: str, parameters: Mapping[str, int], tool: Tool
) -> dict[str, UserPort]:
    """Its model lists the ports of each instance."""
    probe = f"{TIMESCALE}module {_PROBE}; {instance(top, parameters, {})} endmodule\n"
    compilers.write_files(folder, {"dut.v": probe})
    compilers.compile_verilog(tool, folder, _PROBE, ["dut.v", *sources])
    model = (folder / MODEL).read_text(errors="replace")
    scope = model.split(f'.scope module, "{_PROBE}"')[1].split('.scope module, "user"')[1]
    listed = re.findall(r'\.port_info \d+ /(\w+) (\d+) "(.*)"', scope.split(" .scope ")[0])
    return {name: UserPort(direction.lower(), int(width)) for direction, width, name in listed}


def _ask_verilator(
    folder: Path, sources: list[str], top: str, parameters: Mapping[str, int], tool: Tool
) -> dict[str, UserPort]:
    """The header of its model declares the ports, with a code for what C++ would not take."""
    compilers.write_files(folder, {"dut.v": TIMESCALE})
    values = [f"-G{name}={value:d}" for name, value in parameters.items()]
    compilers.compile_verilog(tool, folder, top, [*values, "dut.v", *sources])
    header = (folder / "Vtop.h").read_text(errors="replace")
    ports = {}
    for kind, coded, high, low in re.findall(
        r"VL_(INOUT|IN|OUT)\w*\(\(?&(?:__SYM__)?(\w+)[^,]*,(-?\d+),(-?\d+)", header
    ):
        name = re.sub(r"__0([0-9a-fA-F]{2})", lambda code: chr(int(code[1], 16)), coded)
        direction = {"IN": "input", "OUT": "output", "INOUT": "inout"}[kind]
        ports[name] = UserPort(direction, abs(int(high) - int(low)) + 1)
    return ports

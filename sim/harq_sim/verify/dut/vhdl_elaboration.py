"""What GHDL makes of a user's VHDL: which revision it is in, and the ports of its entity."""

import re
from collections.abc import Mapping
from dataclasses import replace

from harq_tb.user_design import UserDesign

from ...backends.simulators import ghdl
from ...backends.simulators.compilers import BuildError
from ...backends.simulators.tools import Tool
from .connection import UserPort
from .elaboration import place_of

_DIRECTIONS = {"in": "input", "out": "output", "buffer": "output"}
_RANGE = r"(-?\d+) (to|downto) (-?\d+)"
_LOGIC = r"'[UX01ZWLH-]'"


def elaborated_vhdl(
    design: UserDesign, top: str, generics: Mapping[str, int], tool: Tool
) -> tuple[UserDesign, dict[str, UserPort]]:
    """It is VHDL-2008, unless it compiles only as VHDL-93."""
    errors = []
    for revision in ghdl.REVISIONS:
        reading = replace(design, vhdl_revision=revision)
        try:
            return reading, _ports(ghdl.described(reading, top, generics, tool))
        except BuildError as error:
            errors.append(error)
    # Of two readings of a file, the right one gets further.
    names = [name for name, _ in design.sources]
    places = [
        (names.index(file) if file in names else len(names), line)
        for file, line in map(place_of, errors)
    ]
    raise errors[places.index(max(places))]


def _ports(description: str) -> dict[str, UserPort]:
    """The tree has each port's direction, and the run-time information its type and first value."""
    subtypes = dict(re.findall(r"(?m)^ *ghdl_rtik_subtype_\w+.*?: (\w+) is (.*)", description))
    ports = {}
    for name, mode in re.findall(r"(?m)^[+`]-(\w+) \[port (\w+)\]", description):
        listed = re.search(rf"(?m)^  ghdl_rtik_port.*?; {name}: (.*?) := (.*)", description)
        assert listed
        kind: str = listed[1]
        ports[name] = _port(_DIRECTIONS.get(mode, "inout"), subtypes.get(kind, kind), listed[2])
    return ports


def _port(direction: str, kind: str, value: str) -> UserPort:
    if kind.startswith("std_ulogic") and re.fullmatch(_LOGIC, value):
        return UserPort(direction, 1)
    if bounds := re.fullmatch(rf"(?:(?:integer|natural|positive) range )?{_RANGE}", kind):
        low, high = sorted((int(bounds[1]), int(bounds[3])))
        return UserPort(direction, max(high, 1).bit_length(), integers=range(low, high + 1))
    bounds = re.fullmatch(rf"(?!bit_vector)\w+ \({_RANGE}\)", kind)
    if bounds and re.fullmatch(rf'"[UX01ZWLH-]+"|\(({_LOGIC}, )*{_LOGIC}\)', value):
        step = 1 if bounds[2] == "to" else -1
        indices = range(int(bounds[1]), int(bounds[3]) + step, step)
        return UserPort(direction, len(indices), indices)
    return UserPort(direction, 0)

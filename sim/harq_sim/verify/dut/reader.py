"""The TOML file that describes a user's design. docs/your-rtl.md defines it."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from harq_golden import HarqError, Modulation
from harq_golden.errors import whole_number
from harq_tb.user_design import UserDesign

from ...backends.simulators.tools import Tool
from ...files.text import Source, read_whole
from ...files.toml import Document, Entries, check_format, shown, typed
from .elaboration import elaborated
from .ports import connected
from .supports import claimed_design
from .wrapper import PORTS, Connection, wrapper

FORMAT = 1

_KEYS = ("format", "core", "top", "sources", "files", "parameters", "ports", "supports")


def read_dut(path: Source, tool: Tool | None = None) -> UserDesign:
    """The design, wrapped for `tool`. Without one it has no wrapper, and serves only for a plan."""
    document = Document(path)
    check_format(document, "a design's file", FORMAT)
    entries = document.entries((), document.root, _KEYS)
    with document.at(()):
        for key, example in ("core", '"mapper"'), ("top", '"my_mapper"'), ("sources", '["my.v"]'):
            if key not in entries:
                raise HarqError(f"{key} is missing; add a line such as {key} = {example}")

    design = claimed_design(document, entries)
    connection = _connection(document, entries)
    folder, seen = Path(path).parent, set[str]()
    sources, files = (_texts(document, entries, key, folder, seen) for key in ("sources", "files"))
    design = replace(design, sources=sources, files=files)
    if tool is None:
        return design
    design, ports = elaborated(design, connection.top, connection.parameters, tool)
    with document.at(entries.get("ports", ((), {}))[0]):
        connection = connected(connection, ports, design)
    return replace(design, wrapper=wrapper(connection, design.predictor()))


def _table(document: Document, entries: Entries, name: str, keys: tuple[str, ...]) -> Entries:
    place, table = entries.get(name, ((), {}))
    with document.at(place):
        return document.entries(place, typed(name, table, dict), keys)


def _connection(document: Document, entries: Entries) -> Connection:
    place, top = entries["top"]
    with document.at(place):
        top = _identifier("top", top)
    place, given = entries.get("parameters", ((), {}))
    with document.at(place):
        parameters = {
            _identifier("a parameter's name", name): typed(name, value, int)
            for name, value in typed("parameters", given, dict).items()
        }

    named, codes = {}, {}
    for ours, (place, theirs) in _table(document, entries, "ports", PORTS).items():
        with document.at(place):
            if ours == "modulation" and isinstance(theirs, dict):
                table = dict(theirs)
                theirs = table.pop("port", "modulation")
                codes = {
                    Modulation(name): whole_number(name, typed(name, code, int), 0, 255)
                    for name, code in table.items()
                }
            named[ours] = _identifier(ours, theirs)
    return Connection(top, named, parameters, codes)


def _identifier(what: str, name: Any) -> str:
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_$]{0,200}", typed(what, name, str)):
        raise HarqError(f"{what} must be a plain Verilog name, not {shown(name)}")
    return name


def _texts(
    document: Document, entries: Entries, key: str, folder: Path, seen: set[str]
) -> tuple[tuple[str, str], ...]:
    """All files come to lie in one folder, so their names must differ."""
    place, names = entries.get(key, ((), []))
    with document.at(place):
        names = [names] if isinstance(names, str) else typed(key, names, list)
        paths = [folder / typed("a file's name", name, str).replace("\\", "/") for name in names]
        if key == "sources" and not paths:
            raise HarqError("sources names no file")
        for path in paths:
            if path.suffix.lower() in (".vhd", ".vhdl"):
                raise HarqError(f"{path.name} is VHDL, which neither simulator reads")
            if path.name.lower() in seen:
                raise HarqError(f"two files are called {path.name}")
            seen.add(path.name.lower())
        return tuple((path.name, read_whole(path)) for path in paths)

"""The TOML file that describes a user's design. docs/your-rtl.md defines it."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from harq_golden import HarqError, Modulation
from harq_golden.errors import whole_number
from harq_rtl.descriptors import MODULATIONS
from harq_tb.derived import OF_BLOCK, OF_FIELDS
from harq_tb.user_design import UserDesign

from ...backends.simulators.ghdl import REVISIONS
from ...backends.simulators.tools import Tool
from ...files.text import Source, read_whole
from ...files.toml import Document, Entries, check_format, shown, typed
from .connection import PORTS, Connection
from .elaboration import elaborated
from .ports import check_tie_off, connected
from .program import PROGRAM_KEYS, as_program
from .supports import claimed_design
from .vhdl_elaboration import elaborated_vhdl
from .vhdl_wrapper import vhdl_wrapper
from .wrapper import wrapper

FORMAT = 1

_RTL_KEYS = ("top", "sources", "files", "parameters", "ports", "tie_offs")
_KEYS = ("format", "core", *_RTL_KEYS, *PROGRAM_KEYS, "supports")
_EXAMPLES = {"core": '"mapper"', "top": '"my_mapper"', "sources": '["my.v"]'}


def read_dut(path: Source, tool: Tool | None = None) -> UserDesign:
    """The design, wrapped for `tool`. Without one it has no wrapper, and serves only for a plan."""
    document = Document(path)
    check_format(document, "a design's file", FORMAT)
    entries = document.entries((), document.root, _KEYS)
    with document.at(()):
        _check_keys(entries)
    design, folder = claimed_design(document, entries), Path(path).parent
    if "command" in entries:
        return as_program(design, document, entries, folder)

    seen = set[str]()
    sources, files = (_texts(document, entries, key, folder, seen) for key in ("sources", "files"))
    with document.at(entries["sources"][0]):
        is_vhdl = _is_vhdl([name for name, _ in sources])
    connection = _connection(document, entries, is_vhdl)
    design = replace(design, sources=sources, files=files, vhdl_revision=REVISIONS[0] * is_vhdl)
    if tool is None:
        return design
    elaborate, wrap = (elaborated_vhdl, vhdl_wrapper) if is_vhdl else (elaborated, wrapper)
    design, ports = elaborate(design, connection.top, connection.parameters, tool)
    for name, value in connection.tie_offs.items():
        with document.at(entries["tie_offs"][0]):
            check_tie_off(name, value, ports, connection.top)
    with document.at(entries.get("ports", ((), {}))[0]):
        connection = connected(connection, ports, design)
    design = _handed(design, connection)
    return replace(design, wrapper=wrap(connection, ports, design))


def _check_keys(entries: Entries) -> None:
    is_program = "command" in entries
    for key in ("core",) if is_program else _EXAMPLES:
        if key not in entries:
            raise HarqError(f"{key} is missing; add a line such as {key} = {_EXAMPLES[key]}")
    for key in _RTL_KEYS if is_program else PROGRAM_KEYS:
        if key in entries:
            raise HarqError(f"{key} does not go with {'command' if is_program else 'sources'}")


def _is_vhdl(names: list[str]) -> bool:
    vhdl = [name for name in names if name.lower().endswith((".vhd", ".vhdl"))]
    if vhdl and (others := [name for name in names if name not in vhdl]):
        raise HarqError(f"{vhdl[0]} is VHDL and {others[0]} is not; no simulator here reads both")
    return bool(vhdl)


def _handed(design: UserDesign, connection: Connection) -> UserDesign:
    handed = tuple(name for name in connection.ports if name in OF_FIELDS | OF_BLOCK)
    if not connection.modulation_codes:
        return replace(design, handed=handed)
    codes = tuple(connection.modulation_codes.get(each, n) for n, each in enumerate(MODULATIONS))
    return replace(design, handed=(*handed, "modulation"), modulation_codes=codes)


def _table(document: Document, entries: Entries, name: str, keys: tuple[str, ...]) -> Entries:
    place, table = entries.get(name, ((), {}))
    with document.at(place):
        return document.entries(place, typed(name, table, dict), keys)


def _connection(document: Document, entries: Entries, is_vhdl: bool) -> Connection:
    identifier = _vhdl_name if is_vhdl else _verilog_name

    def constants(key: str, what: str) -> dict[str, int]:
        place, table = entries.get(key, ((), {}))
        with document.at(place):
            given = typed(key, table, dict).items()
            values = {identifier(what, name): typed(name, n, int, bool) for name, n in given}
            if len(values) < len(given):
                raise HarqError("two names differ only in letter case, which VHDL ignores")
            return values

    place, top = entries["top"]
    with document.at(place):
        top = identifier("top", top)
    parameters = constants("parameters", "a parameter's name")
    tie_offs = constants("tie_offs", "a port's name")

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
            named[ours] = identifier(ours, theirs)
    return Connection(top, named, parameters, codes, tie_offs)


def _vhdl_name(what: str, name: Any) -> str:
    """In small letters, as GHDL reports it."""
    if not re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9]){0,200}", typed(what, name, str)):
        raise HarqError(f"{what} must be a plain VHDL name, not {shown(name)}")
    return name.lower()


def _verilog_name(what: str, name: Any) -> str:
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
            if path.name.lower() in seen:
                raise HarqError(f"two files are called {path.name}")
            seen.add(path.name.lower())
        return tuple((path.name, read_whole(path)) for path in paths)

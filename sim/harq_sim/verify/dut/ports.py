"""Matching the ports that a user's top level has with ours."""

import logging
from collections.abc import Mapping
from dataclasses import replace

from harq_golden import HarqError
from harq_tb.derived import OF_BLOCK
from harq_tb.user_design import UserDesign

from .connection import OUTPUTS, PORTS, REQUIRED_PORTS, STATUS_PORTS, Connection, UserPort
from .widths import needs

_log = logging.getLogger(__name__)


def connected(listed: Connection, found: Mapping[str, UserPort], design: UserDesign) -> Connection:
    """The ports that the file lists, and those that bear our names."""
    free = {name: port for name, port in found.items() if name not in listed.tie_offs}
    ports = _with_namesakes(listed.ports, free)
    if both := next((name for name in ports.values() if name in listed.tie_offs), None):
        raise HarqError(f"the port {both} is in use, so it cannot be tied off")
    _check_names(ports, free, listed.top)
    _check_claims(ports, design)
    _check_types(ports, found, design)
    connection = replace(listed, ports=ports)
    _check_widths(connection, found, design)
    return connection


def check_tie_off(name: str, value: int, found: Mapping[str, UserPort], top: str) -> None:
    port = found.get(name)
    if port is None or port.direction == "output":
        raise HarqError(f"{top} has no input {name}")
    _check_type(name, port, may_be_integer=True)
    values = port.integers or range(-(2 ** (port.width - 1)), 2**port.width)
    if not values.start <= value < values.stop:
        raise HarqError(f"the port {name} holds {values.start} to {values.stop - 1}, not {value}")


def _direction(ours: str) -> str:
    return "output" if ours in OUTPUTS else "input"


def _with_namesakes(listed: Mapping[str, str], found: Mapping[str, UserPort]) -> dict[str, str]:
    namesakes = [
        name
        for name, port in found.items()
        if name in PORTS and port.direction == _direction(name) and name not in listed.values()
    ]
    reset = [] if "rst_n" in (*listed, *namesakes) else ["rst"]
    return {name: name for name in (*REQUIRED_PORTS, *reset, *namesakes)} | dict(listed)


def _check_names(ports: Mapping[str, str], found: Mapping[str, UserPort], top: str) -> None:
    names = list(ports.values())
    for ours, theirs in ports.items():
        if names.count(theirs) > 1:
            raise HarqError(f"the port {theirs} is named twice")
        if theirs not in found:
            spare = ", ".join(name for name in found if name not in names) or "none"
            raise HarqError(
                f"{top} has no port {theirs}; under [ports], give your name for {ours}"
                f" (not yet named: {spare})"
            )
        if found[theirs].direction not in (_direction(ours), "inout"):
            raise HarqError(
                f"{theirs} is an {found[theirs].direction}, but {ours} is an {_direction(ours)}"
            )
    inputs = [name for name, port in found.items() if port.direction == "input"]
    if undriven := ", ".join(name for name in inputs if name not in names):
        raise HarqError(
            f"nothing drives the input {undriven} of {top}; name it under [ports], or give it a"
            " value under [tie_offs]"
        )


def _check_claims(ports: Mapping[str, str], design: UserDesign) -> None:
    missing = [name for name in STATUS_PORTS if name not in ports]
    if 0 < len(missing) < len(STATUS_PORTS):
        raise HarqError(
            f"there is no {' or '.join(missing)}; name all of {', '.join(STATUS_PORTS)}, or none"
        )
    if design.decodes and missing:
        raise HarqError("a decoder gives its ACK in the status, so it needs the three status ports")
    if design.supports.faults and (missing or "sink_last" not in ports):
        raise HarqError("faults = true needs the three status ports, and sink_last")
    if design.supports.any_version and ports.keys() & {"xrv", "b"}:
        raise HarqError("xrv and b cannot express every version, so any_version must be false")
    if not design.model.checks_block and (sizes := [name for name in ports if name in OF_BLOCK]):
        raise HarqError(
            f"this core knows nothing of the block, so there is no {sizes[0]} to hand it;"
            f" give {ports[sizes[0]]} a value under [tie_offs]"
        )


def _check_types(
    ports: Mapping[str, str], found: Mapping[str, UserPort], design: UserDesign
) -> None:
    fields = design.fields(0)
    for ours, theirs in ports.items():
        _check_type(theirs, found[theirs], may_be_integer=ours in fields)


def _check_type(name: str, port: UserPort, may_be_integer: bool) -> None:
    if not port.width or (port.integers and not may_be_integer):
        raise HarqError(
            f"the port {name} must be std_logic{', an integer' * may_be_integer} or a vector of"
            " std_logic; convert it in an entity of your own, and make that the top"
        )


def _check_widths(
    connection: Connection, found: Mapping[str, UserPort], design: UserDesign
) -> None:
    needed = needs(design, connection.modulation_codes)
    for ours, theirs in connection.ports.items():
        (_, width, _, integers), need = found[theirs], needed[ours]
        fact = f"the port {theirs} has a width of {width}, and our {ours} of {need.width}"
        if integers:
            fact = f"the port {theirs} ends at {integers[-1]}"
        if need.largest > (integers[-1] if integers else 2**width - 1):
            cure = f", or narrow {need.key} under [supports]" if need.key else ""
            raise HarqError(f"{fact}, so it cannot hold {need.largest}; widen it{cure}")
        if integers:
            continue
        if width < need.width:
            _log.warning(f"note: {fact}; it holds every value that [supports] allows")
        elif width > need.width:
            fate = "ignored" if ours in OUTPUTS else "0"
            is_signed = ours in ("sink_data", "source_data") and need.key
            cure = f"; if its values are wider, give {need.key} under [supports]" * bool(is_signed)
            _log.warning(f"note: {fact}; its upper bits are {fate}{cure}")

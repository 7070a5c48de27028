"""Matching the ports that a user's top level has with ours."""

import logging
from collections.abc import Mapping
from dataclasses import replace

from harq_golden import HarqError
from harq_tb.user_design import UserDesign

from .elaboration import UserPort
from .widths import needs
from .wrapper import PORTS, REQUIRED_PORTS, STATUS_PORTS, Connection

_OUTPUTS = (
    *("descriptor_ready", "sink_ready", "source_valid", "source_data", "source_last"),
    *("status_valid", "status_data"),
)

_log = logging.getLogger(__name__)


def connected(listed: Connection, found: Mapping[str, UserPort], design: UserDesign) -> Connection:
    """The ports that the file lists, and those that bear our names."""
    ports = _with_namesakes(listed.ports, found)
    _check_names(ports, found, listed.top)
    _check_claims(ports, design)
    connection = replace(listed, ports=ports)
    _check_widths(connection, found, design)
    return connection


def _direction(ours: str) -> str:
    return "output" if ours in _OUTPUTS else "input"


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
            f"nothing drives the input {undriven} of {top}; name it under [ports], or tie it off"
            " in a wrapper of your own"
        )


def _check_claims(ports: Mapping[str, str], design: UserDesign) -> None:
    missing = [name for name in STATUS_PORTS if name not in ports]
    if 0 < len(missing) < len(STATUS_PORTS):
        raise HarqError(
            f"there is no {' or '.join(missing)}; name all of {', '.join(STATUS_PORTS)}, or none"
        )
    if design.supports.faults and (missing or "sink_last" not in ports):
        raise HarqError("faults = true needs the three status ports, and sink_last")
    if design.supports.any_version and ports.keys() & {"xrv", "b"}:
        raise HarqError("xrv and b cannot express every version, so any_version must be false")


def _check_widths(
    connection: Connection, found: Mapping[str, UserPort], design: UserDesign
) -> None:
    needed = needs(design, connection.modulation_codes)
    for ours, theirs in connection.ports.items():
        width, need = found[theirs].width, needed[ours]
        fact = f"the port {theirs} has a width of {width}, and our {ours} of {need.width}"
        if need.largest >> width:
            cure = f", or narrow {need.key} under [supports]" if need.key else ""
            raise HarqError(f"{fact}, so it cannot hold {need.largest}; widen it{cure}")
        if width < need.width:
            _log.warning(f"note: {fact}; it holds every value that [supports] allows")
        elif width > need.width:
            fate = "ignored" if ours in _OUTPUTS else "0"
            _log.warning(f"note: {fact}; its upper bits are {fate}")

"""Our names for the ports of a user's design, and how a file joins them to its own."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from harq_golden import Modulation
from harq_rtl import DESCRIPTOR
from harq_tb.derived import OF_BLOCK, OF_FIELDS

REQUIRED_PORTS = (
    *("clk", "descriptor_valid", "descriptor_ready"),
    *("sink_valid", "sink_ready", "sink_data"),
    *("source_valid", "source_ready", "source_data", "source_last"),
)
STATUS_PORTS = ("status_valid", "status_ready", "status_data")
FIELDS = tuple(name for name, _ in DESCRIPTOR if not name.startswith("reserved"))
PORTS = (
    *(*REQUIRED_PORTS, "rst", "rst_n", "sink_last", *STATUS_PORTS),
    *("descriptor_data", *FIELDS, *OF_FIELDS, *OF_BLOCK),
)
OUTPUTS = (
    *("descriptor_ready", "sink_ready", "source_valid", "source_data", "source_last"),
    *("status_valid", "status_data"),
)


class UserPort(NamedTuple):
    direction: str
    """input, output or inout."""
    width: int
    """0 for a type of VHDL that we cannot connect."""
    indices: range | None = None
    """Of a vector of VHDL, from left to right."""
    integers: range | None = None
    """The values of an integer of VHDL."""


@dataclass(frozen=True)
class Connection:
    """How to instantiate the user's design. Every name is a plain identifier."""

    top: str
    ports: Mapping[str, str]
    """The user's name for each of ours."""
    parameters: Mapping[str, int]
    """Some may be booleans."""
    modulation_codes: Mapping[Modulation, int]
    """What the user's modulation port expects, where that differs from the descriptor."""
    tie_offs: Mapping[str, int]
    """The constant on each of the user's other inputs."""

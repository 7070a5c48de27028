"""The choice between the golden model, a simulator and a board."""

from harq_golden import HarqError
from harq_golden.formats.names import Named


class Target(Named):
    """What does the work that the RTL can do."""

    GOLDEN = "golden"
    ICARUS = "icarus"
    VERILATOR = "verilator"
    BOARD = "board"


def check_target(name: Target | str, port: str | None) -> Target:
    """A board has a port, and nothing else has."""
    target = Target(name)
    if target is Target.BOARD and port is None:
        raise HarqError("--target board needs --port: a serial port, or sim")
    if target is not Target.BOARD and port is not None:
        raise HarqError("--port goes with --target board")
    return target

"""The choice between the golden model, a simulator and a board."""

from harq_golden import HarqError
from harq_golden.formats.names import Named


class Target(Named):
    """What does the work that the RTL can do."""

    GOLDEN = "golden"
    ICARUS = "icarus"
    VERILATOR = "verilator"
    BOARD = "board"


def check_target(
    target: Target | str, port: str | None, board: str | None = None, image: str | None = None
) -> Target:
    """A board has a port, and may have its own name and its image's. Nothing else has."""
    target = Target(target)
    if target is Target.BOARD and port is None:
        raise HarqError("--target board needs --port: a serial port, or sim")
    for name, value in ("port", port), ("board", board), ("image", image):
        if target is not Target.BOARD and value is not None:
            raise HarqError(f"--{name} goes with --target board")
    return target

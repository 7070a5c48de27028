"""A board that Verilator simulates at its pins, behind a pseudo-terminal."""

import os
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from numbers import Real
from pathlib import Path

from harq_boards.harness import Harness
from harq_boards.harness.protocol import Led
from harq_boards.harness.top import MIN_BAUD_DIVISOR
from harq_boards.image import Image
from harq_golden import HarqError
from harq_golden.source import source_digest

from ..simulators.build import ModelSources, compile_model, exported
from ..simulators.tools import Simulator, find_simulator

TOP = "harq_board"
MOST_LINE_FAULTS = 0.001
"""Beyond this, hardly one long frame in fifty arrives whole."""


@dataclass(frozen=True)
class SimulatedBoard:
    port: str
    _process: subprocess.Popen[bytes]
    _led_log: Path

    @property
    def leds(self) -> Led:
        return Led(int(self._led_log.read_text()[-1:] or 0))

    def reset(self) -> None:
        self._process.send_signal(signal.SIGUSR1)

    def unplug(self) -> None:
        self._process.kill()
        self._process.wait()


def _verilog(image: Image, baud_divisor: int) -> str:
    """The module `TOP`, with the ports clk, rst, rx, tx and leds."""
    recipe = [
        repr((image, baud_divisor)),
        source_digest("harq_boards.harness", "harq_boards.image"),
    ]
    return exported(f"board-{image.name}", recipe, partial(Harness, image, baud_divisor), TOP)


@contextmanager
def simulated_board(
    design: Image | Mapping[str, str],
    *,
    baud_divisor: int = MIN_BAUD_DIVISOR,
    line_faults: float = 0,
    seed: int = 1,
) -> Iterator[SimulatedBoard]:
    """Serve an image, or Verilog files by name, of which one defines `TOP`.

    A share `line_faults` of the bytes in each direction is lost, damaged or repeated.
    """
    if not (isinstance(line_faults, Real) and 0 <= line_faults <= MOST_LINE_FAULTS):
        raise HarqError(f"--line-faults must be from 0 to {MOST_LINE_FAULTS}, not {line_faults!r}")
    tool = find_simulator(Simulator.VERILATOR)
    name = f"board-{design.name}" if isinstance(design, Image) else Path(min(design)).stem
    if isinstance(design, Image):
        design = {"board.v": _verilog(design, baud_divisor)}
    cable = {"cable.cpp": Path(__file__).with_name("cable.cpp").read_text("utf-8")}
    model = compile_model(name, ModelSources(TOP, design, verilator_files=cable), tool)

    master, slave = os.openpty()
    # The model ends when this end closes, so it cannot outlive a parent that is killed.
    with os.fdopen(slave), tempfile.NamedTemporaryFile(prefix="harq-") as led_log:
        with os.fdopen(master) as board_end:
            process = subprocess.Popen(
                [*model, str(baud_divisor), str(float(line_faults)), str(seed)],
                stdin=board_end,
                stdout=led_log,
                env=tool.environment(),
            )
        board = SimulatedBoard(os.ttyname(slave), process, Path(led_log.name))
        try:
            yield board
        finally:
            board.unplug()

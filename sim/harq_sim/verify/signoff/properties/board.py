"""The board's protocol, at both ends, on arbitrary bytes."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import serial
from hypothesis import strategies as st

from harq_boards.boards import BOARDS
from harq_boards.harness.protocol import ESCAPE, FLAG
from harq_golden import preset
from harq_tb import designs
from harq_tb.scoreboard import check
from harq_tb.stimulus.draws import transmission

from ....backends.board.connection import connect
from ....backends.board.frames import DELIMITER, framed, unframed
from ....backends.board.simulated import simulated_board
from ....backends.players import design_for
from .claims import Draw, Test, require

FRAMES_CLAIM = "The host finds a frame among any bytes, and takes no damaged frame for another."
LINE_CLAIM = "After any bytes, framed or not, the simulated board sends a block correctly."

_BYTES = st.lists(st.integers(0, 255) | st.sampled_from([FLAG, ESCAPE]), max_size=60).map(bytes)


@contextmanager
def frames(folder: Path) -> Iterator[Test]:
    def found(line: bytes) -> list[bytes]:
        return list(filter(None, map(unframed, line.split(DELIMITER))))

    def run(draw: Draw) -> None:
        content = draw(_BYTES.filter(len))
        line = bytearray(framed(content))
        require(content in found(draw(_BYTES) + bytes(line) + draw(_BYTES)), "a frame was lost")
        start = draw(st.integers(0, len(line)))
        line[start : start + draw(st.integers(0, 3))] = draw(_BYTES)[:3]
        require(set(found(bytes(line))) <= {content}, "a damaged frame was accepted")

    yield run


@contextmanager
def after_any_bytes(folder: Path) -> Iterator[Test]:
    image = next(each for each in BOARDS["icebreaker"].images if each.transmitter)
    fmt, rng = preset("mimo-756"), np.random.default_rng(0)

    def run(draw: Draw) -> None:
        with serial.Serial(board.port) as port:
            port.write(b"".join(draw(st.lists(_BYTES | _BYTES.map(framed), max_size=6))))
            port.flush()
        with connect(board.port) as host:
            design = design_for(host, designs.TRANSMITTER, [fmt])
            check(design, host.play(design, [transmission(rng, design, fmt, 0)]))

    with simulated_board(image) as board:
        yield run

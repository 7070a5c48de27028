"""The board's protocol, at both ends, on arbitrary bytes."""

import numpy as np
import pytest
import serial
from hypothesis import given
from hypothesis import strategies as st

from harq_boards.harness.protocol import ESCAPE, FLAG
from harq_golden import preset
from harq_sim.backends.board import frames
from harq_sim.backends.board.connection import connect
from harq_sim.backends.board.frames import DELIMITER, framed, unframed
from harq_sim.backends.players import design_for
from harq_tb import cores
from harq_tb.scoreboard import check
from harq_tb.stimulus.draws import transmission
from sampling import examples

BYTES = st.lists(st.integers(0, 255) | st.sampled_from([FLAG, ESCAPE]), max_size=60).map(bytes)


def found(line):
    return set(filter(None, map(unframed, line.split(DELIMITER))))


@examples(200)
@given(BYTES.filter(len), BYTES, BYTES)
def test_a_frame_is_found_among_any_bytes(content, before, after):
    assert content in found(before + framed(content) + after)


@examples(200)
@given(BYTES.filter(len), st.data())
def test_no_damaged_frame_is_taken_for_another(content, data):
    line = bytearray(framed(content))
    start = data.draw(st.integers(0, len(line)))
    line[start : start + data.draw(st.integers(0, 3))] = data.draw(BYTES)[:3]
    assert found(bytes(line)) <= {content}


def test_without_a_checksum_one_is(monkeypatch):
    monkeypatch.setattr(frames, "_check", lambda content: b"1234")
    with pytest.raises(AssertionError):
        test_no_damaged_frame_is_taken_for_another()


@examples(10)
@given(st.lists(BYTES | BYTES.map(framed), max_size=6).map(b"".join))
def test_after_any_bytes_the_board_sends_a_block_correctly(transmitter, noise):
    fmt, rng = preset("mimo-756"), np.random.default_rng(0)
    with serial.Serial(transmitter.port) as port:
        port.write(noise)
        port.flush()
    with connect(transmitter.port) as host:
        design = design_for(host, cores.TRANSMITTER, [fmt])
        check(design, host.play(design, [transmission(rng, design, fmt, 0)]))

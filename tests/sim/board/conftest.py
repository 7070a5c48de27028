import pytest

from harq_boards.boards import BOARDS
from harq_golden import HarqError
from harq_sim.board import line
from harq_sim.board.simulated import simulated_board
from harq_sim.simulators.tools import find_simulator


@pytest.fixture(scope="session")
def images(needs):
    """The iCEBreaker's, by name. They need Verilator."""
    try:
        find_simulator("verilator")
    except HarqError as error:
        needs(False, str(error))
    return {image.name: image for image in BOARDS["icebreaker"].images}


@pytest.fixture
def receiver(images):
    with simulated_board(images["receive"]) as board:
        yield board


@pytest.fixture
def transmitter(images):
    with simulated_board(images["transmit"]) as board:
        yield board


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(line, "PATIENCE_SECONDS", 1.5)

import pytest

from harq_boards.boards import BOARDS
from harq_sim.backends.board import line
from harq_sim.backends.board.simulated import simulated_board


@pytest.fixture(scope="session")
def images(verilator):
    """The iCEBreaker's, by name."""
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

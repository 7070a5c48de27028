import numpy as np
import pytest

from harq_sim.link.draws import Draws


@pytest.fixture
def send():
    """Random QPSK through a channel: what was sent, and what was received."""

    def run(air, symbols, frames, n0, attempt=0):
        sent = np.random.default_rng(1).choice(np.float32([-1, 1]) / 2**0.5, (2, symbols, frames))
        return sent, air(
            sent, np.full(frames, n0, np.float32), Draws(1, np.arange(frames)), attempt
        )

    return run

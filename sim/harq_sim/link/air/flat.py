"""Channels of one tap, which the receiver knows."""

import numpy as np

from ..draws import Draws, Floats
from .model import Model, Received


def awgn(sent: Floats, n0: Floats, draws: Draws, attempt: int) -> Received:
    samples = draws.normal(f"noise {attempt}", sent.shape[1])
    samples *= np.sqrt(n0)
    samples += sent
    return Received(samples, n0[None])


def rayleigh(sent: Floats, n0: Floats, draws: Draws, attempt: int) -> Received:
    """One fade for each transmission, independent of the others'."""
    # Dividing by the tap leaves the noise circular, so only the tap's power matters.
    power = np.square(draws.normal(f"fade {attempt}", 1)).sum(axis=(0, 1))
    return awgn(sent, n0 / np.maximum(power, np.float32(1e-12)), draws, attempt)


MODELS: dict[str, Model] = {"awgn": lambda _: awgn, "rayleigh": lambda _: rayleigh}

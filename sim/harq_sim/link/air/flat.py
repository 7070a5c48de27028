"""Channels of one tap, which the receiver knows."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..draws import Draws, Floats, Streams, normal
from .model import Model, Received


class Noise(NamedTuple):
    """Of each frame in one transmission, after equalisation."""

    streams: Streams
    variance: Floats


@dataclass(frozen=True)
class Flat:
    fades: bool
    """Whether each transmission has a Rayleigh fade, independent of the others'."""

    def __call__(self, sent: Floats, n0: Floats, draws: Draws, attempt: int) -> Received:
        streams, variance = self.noise(n0, draws, attempt)
        samples = normal(streams, sent.shape[1])
        samples *= np.sqrt(variance)
        samples += sent
        return Received(samples, variance[None])

    def noise(self, n0: Floats, draws: Draws, attempt: int) -> Noise:
        if self.fades:
            # Dividing by the tap leaves the noise circular, so only the tap's power matters.
            power = np.square(draws.normal(f"fade {attempt}", 1)).sum(axis=(0, 1))
            n0 = n0 / np.maximum(power, np.float32(1e-12))
        return Noise(draws.streams(f"noise {attempt}"), n0)


awgn, rayleigh = Flat(fades=False), Flat(fades=True)

MODELS: dict[str, Model] = {"awgn": lambda _: awgn, "rayleigh": lambda _: rayleigh}

"""Multipath Rayleigh fading with the classical Doppler spectrum, at one sample a chip."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from harq_golden.errors import HarqError
from harq_golden.fast.compiling import compiled

from ..draws import Draws
from . import simd
from .simd import Bundle, every, lanes

PRECURSORS = 5
"""The taps before the first path."""

_LIGHT_SPEED = 299_792_458
_ROLL_OFF = 0.22
_RAYS = 32
_LONGEST_NS = 4000
_FASTEST_KMH = 250


@dataclass(frozen=True)
class Profile:
    """Paths that fade independently, and the terminal's speed."""

    delays_ns: tuple[float, ...]
    powers_db: tuple[float, ...]
    speed_kmh: float

    def __post_init__(self) -> None:
        if not 0 < len(self.delays_ns) == len(self.powers_db) or not all(
            np.isfinite(self.powers_db)
        ):
            raise HarqError("a profile needs at least one path, and a finite power for each delay")
        if not all(0 <= delay <= _LONGEST_NS for delay in self.delays_ns):
            raise HarqError(f"path delays must be from 0 to {_LONGEST_NS} ns")
        if not 0 <= self.speed_kmh <= _FASTEST_KMH:
            raise HarqError(f"the speed must be from 0 to {_FASTEST_KMH} km/h")


# ITU-R M.1225: pedestrian A and B, vehicular A.
_VA = (0, 310, 710, 1090, 1730, 2510), (0, -1, -9, -10, -15, -20)
PROFILES = {
    "pa3": Profile((0, 110, 190, 410), (0, -9.7, -19.2, -22.8), 3),
    "pb3": Profile((0, 200, 800, 1200, 2300, 3700), (0, -0.9, -4.9, -8.0, -7.8, -23.9), 3),
    "va30": Profile(*_VA, 30),
    "va120": Profile(*_VA, 120),
}


class Radio(NamedTuple):
    name: str
    carrier_hz: float
    chip_rate: float
    hold: int
    """Chips between updates of the taps."""


@dataclass(frozen=True)
class Paths:
    """A profile as a radio samples it."""

    profile: Profile
    radio: Radio
    taps: int

    @property
    def doppler(self) -> float:
        """The largest Doppler shift, in radians a chip."""
        wavelength = _LIGHT_SPEED / self.radio.carrier_hz
        return 2 * np.pi * self.profile.speed_kmh / 3.6 / wavelength / self.radio.chip_rate

    @cached_property
    def pulses(self) -> NDArray[np.float64]:
        """(taps, paths): what each path puts on each tap. The total power is 1."""
        delays = np.array(self.profile.delays_ns) * 1e-9 * self.radio.chip_rate
        time = np.arange(self.taps)[:, None] - PRECURSORS - delays
        # The raised cosine, in a form that has no pole.
        taper = np.sinc(_ROLL_OFF * time + 0.5) + np.sinc(_ROLL_OFF * time - 0.5)
        pulses = np.sinc(time) * taper * 10 ** (np.array(self.profile.powers_db) / 20)
        return pulses / np.linalg.norm(pulses)


def fade(paths: Paths, draws: Draws, start: int, chips: int) -> Bundle:
    """(chips / hold, taps): the channels of 16 frames, from chip `start` of their lives.

    A path is a sum of rays, each with a Gaussian gain and a random angle in a sector of its own.
    So it is exactly Rayleigh, its autocorrelation is exactly J0, and any time can be had at once.
    """
    count, name, hold = len(paths.profile.delays_ns), paths.radio.name, paths.radio.hold
    gains = draws.normal(f"{name} ray gains", count * _RAYS) * np.float32(_RAYS**-0.5)
    angles = draws.uniform(f"{name} ray angles", count * _RAYS // 2).reshape(count, _RAYS, -1)
    angles += np.arange(_RAYS, dtype=np.float32)[:, None]
    shifts = np.cos(angles * np.float32(np.pi / _RAYS)) * np.float32(paths.doppler)
    amplitudes = simd.empty(chips // hold, count)
    _sum_rays(
        simd.pack(gains).reshape(count, _RAYS, 2, -1),
        _phasors(shifts * np.float32(start + hold / 2)),
        _phasors(shifts * np.float32(hold)),
        amplitudes,
    )
    return simd.transform(paths.pulses.astype(np.complex64), amplitudes)


def _phasors(phases: NDArray[np.float32]) -> Bundle:
    phasors = simd.empty(*phases.shape[:-1])
    phasors[..., 0, :], phasors[..., 1, :] = np.cos(phases), np.sin(phases)
    return phasors


@compiled
def _sum_rays(gains: Bundle, starts: Bundle, turns: Bundle, amplitudes: Bundle) -> None:
    rays, start, turn, amplitude = lanes(gains), lanes(starts), lanes(turns), lanes(amplitudes)
    for path in range(len(rays)):
        for ray in range(_RAYS):
            rays[path, ray] = rays[path, ray] * start[path, ray]
        for step in range(len(amplitude)):
            total = every(0)
            for ray in range(_RAYS):
                total += rays[path, ray]
                rays[path, ray] = rays[path, ray] * turn[path, ray]
            amplitude[step, path] = total


@compiled
def add_echoes(chips: Bundle, taps: Bundle, received: Bundle) -> None:
    """Add a run of chips, as the moving taps pass them on, to `received`."""
    x, h, y = lanes(chips), lanes(taps), lanes(received)
    steps, length = h.shape
    hold = len(x) // steps
    for step in range(steps):
        for chip in range(step * hold, (step + 1) * hold):
            total = y[chip]
            for tap in range(min(length, chip + 1)):
                total += h[step, tap] * x[np.uint64(chip - tap)]
            y[chip] = total

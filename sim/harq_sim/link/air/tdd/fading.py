"""Multipath Rayleigh fading with the classical Doppler spectrum, at one sample a chip."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from harq_golden.errors import HarqError
from harq_golden.fast.compiling import compiled

from ...draws import Draws
from . import simd
from .burst import CHIP_RATE, TAPS
from .simd import Bundle, every, lanes

HOLD = 16
"""Chips between updates of the taps. At 120 km/h the steps are 49 dB below the signal."""

_WAVELENGTH = 299_792_458 / 2e9
_ROLL_OFF = 0.22
_PRECURSORS = 5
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

    @property
    def doppler(self) -> float:
        """The largest Doppler shift, in radians a chip."""
        return 2 * np.pi * self.speed_kmh / 3.6 / _WAVELENGTH / CHIP_RATE

    @cached_property
    def pulses(self) -> NDArray[np.float64]:
        """(taps, paths): what each path puts on each tap. The total power is 1."""
        time = np.arange(TAPS)[:, None] - _PRECURSORS - np.array(self.delays_ns) * 1e-9 * CHIP_RATE
        # The raised cosine, in a form that has no pole.
        taper = np.sinc(_ROLL_OFF * time + 0.5) + np.sinc(_ROLL_OFF * time - 0.5)
        pulses = np.sinc(time) * taper * 10 ** (np.array(self.powers_db) / 20)
        return pulses / np.linalg.norm(pulses)


def fade(profile: Profile, draws: Draws, start: int, chips: int) -> Bundle:
    """(chips / HOLD, taps): the channels of 16 frames, from chip `start` of their lives.

    A path is a sum of rays, each with a Gaussian gain and a random angle in a sector of its own.
    So it is exactly Rayleigh, its autocorrelation is exactly J0, and any time can be had at once.
    """
    paths = len(profile.delays_ns)
    gains = draws.normal("tdd ray gains", paths * _RAYS) * np.float32(_RAYS**-0.5)
    angles = draws.uniform("tdd ray angles", paths * _RAYS // 2).reshape(paths, _RAYS, -1)
    angles += np.arange(_RAYS, dtype=np.float32)[:, None]
    shifts = np.cos(angles * np.float32(np.pi / _RAYS)) * np.float32(profile.doppler)
    amplitudes = simd.empty(chips // HOLD, paths)
    _sum_rays(
        simd.pack(gains).reshape(paths, _RAYS, 2, -1),
        _phasors(shifts * np.float32(start + HOLD / 2)),
        _phasors(shifts * np.float32(HOLD)),
        amplitudes,
    )
    return simd.transform(profile.pulses.astype(np.complex64), amplitudes)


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
    for chip in range(len(x)):
        total = y[chip]
        for tap in range(min(TAPS, chip + 1)):
            total += h[chip // HOLD, tap] * x[np.uint64(chip - tap)]
        y[chip] = total

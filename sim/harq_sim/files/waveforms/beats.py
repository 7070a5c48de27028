"""Sampling a stream: a beat is the data before a rising edge at which valid and ready are high."""

from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from harq_golden import HarqError
from harq_golden.arrays import Bits, Integers
from harq_golden.errors import whole_number
from harq_golden.formats.names import look_up

from ..text import quoted
from ..words import MAX_BITS
from .captured import Captured
from .names import Part, find
from .simulated import Simulated
from .waveform import MAX_DATA_WIDTH, UNKNOWN, Levels, Trace, Waveform

_TYPES = {name: name for name in ("vcd", "fst", "ghw", "csv")}


@dataclass(frozen=True)
class Probes:
    """Each is the option of `harq check` of its name."""

    clock: str | None = None
    data: str | None = None
    valid: str | None = None
    ready: str | None = None
    radix: str | None = None
    skip_beats: int | None = None
    beats: int | None = None


def is_simulated(path: str, file_type: str | None) -> bool:
    return (file_type or PurePath(path).suffix[1:]).lower() in ("vcd", "fst", "ghw")


def read_beats(path: str, probes: Probes, file_type: str | None, width: int | None) -> Bits:
    """A row for each beat, highest bit first. `width` is for a column that states none."""
    if file_type is not None:
        look_up("file type of a waveform", file_type, _TYPES)
    if not is_simulated(path, file_type):
        waveform: Waveform = Captured(path, probes.radix, width)
    elif probes.radix is not None:
        raise HarqError("--radix is for an analyser's CSV file")
    elif probes.clock is None or probes.data is None:
        raise HarqError(f"{path}: is a waveform; name its signals with --clock and --data")
    else:
        waveform = Simulated(path)
    stream = _Stream(waveform, probes)
    edges = stream.edges()
    beats = _chosen(edges[stream.transfers(edges)], probes, waveform.name)
    stream.require_known(edges, beats, to_the_end=probes.beats is None)
    return stream.data(beats)


class _Stream:
    def __init__(self, waveform: Waveform, probes: Probes) -> None:
        self._waveform = waveform
        self._names = {
            role: name
            for role in ("clock", "data", "valid", "ready")
            if (name := getattr(probes, role)) is not None
        }
        parts = {role: self._parts(role) for role in self._names}
        signals = list({part.signal: None for each in parts.values() for part, _ in each})
        traces = dict(zip(signals, waveform.traces(signals), strict=True))
        self._traces = {
            role: [_cut(traces[part.signal], part.bits, inverts) for part, inverts in each]
            for role, each in parts.items()
        }
        for role, name in self._names.items():
            most = {"data": MAX_DATA_WIDTH, "clock": 1}.get(role, name.count(",") + 1)
            if (width := self._width(role)) > most:
                cause = f"--{role} {quoted(name)} has {width} bits, and may have {most}"
                raise HarqError(f"{waveform.name}: {cause}")

    def edges(self) -> Integers:
        if "clock" not in self._names:
            assert isinstance(self._waveform, Captured)
            return np.array(self._waveform.samples())
        times, levels = self._traces["clock"][0]
        edges = times[1:][(levels[:-1, 0] == 0) & (levels[1:, 0] == 1)]
        if not len(edges):
            cause = f"--clock {quoted(self._names['clock'])} never rises"
            raise HarqError(f"{self._waveform.name}: {cause}{self._clockless()}")
        return edges

    def transfers(self, edges: Integers) -> Integers:
        """The indices of the edges that move a beat."""
        moves = (self._handshake(edges) == 1).all(axis=1)
        if "valid" not in self._names:  # Then only unknown data shows the time before reset.
            known = [each.times[(each.levels != UNKNOWN).all(1)] for each in self._traces["data"]]
            start = max(int(times[0]) if len(times) else 0 for times in known)
            moves &= edges + self._lag() > start
        if not moves.any():
            names = " and ".join(quoted(self._names[role]) for role in self._gates())
            cause = f"{names} high" if names else "known data"
            raise HarqError(
                f"{self._waveform.name}: no clock edge finds {cause}, so it has no beat"
            )
        return np.flatnonzero(moves)

    def require_known(self, edges: Integers, beats: Integers, to_the_end: bool) -> None:
        """From the first beat on, there must be no doubt whether a beat moves."""
        for times, levels in self._traces.get("clock", ()):
            lost = times[(levels[:, 0] == UNKNOWN) & (times > beats[0]) & (times < beats[-1])]
            if len(lost):
                raise self._unknown(lost[0], "clock", "between two beats; dump without a pause")
        edges = edges[(edges > beats[0]) & (to_the_end | (edges < beats[-1]))]
        gates = self._handshake(edges)
        doubts = edges[(gates != 0).all(axis=1) & (gates == UNKNOWN).any(axis=1)]
        for role in self._gates() if len(doubts) else ():
            if (self._sampled(role, doubts[:1]) == UNKNOWN).any():
                done = np.searchsorted(beats, doubts[0])
                raise self._unknown(doubts[0], role, f"after {done} beats, so one may be missing")

    def data(self, beats: Integers) -> Bits:
        if len(beats) * self._width("data") > MAX_BITS:
            cause = f"more than the limit of {MAX_BITS} bits; choose a block with --beats"
            raise HarqError(f"{self._waveform.name}: {cause}")
        data = self._sampled("data", beats)
        if len(wrong := np.flatnonzero((data == UNKNOWN).any(axis=1))):
            raise self._unknown(beats[wrong[0]], "data", f"in beat {wrong[0]}")
        return data

    def _parts(self, role: str) -> list[tuple[Part, bool]]:
        """Each with whether it is inverted."""
        parts = []
        for term in map(str.strip, self._names[role].split(",")):
            try:
                found = find(term.removeprefix("~"), self._waveform.signals)
            except HarqError as error:
                cure = self._clockless() if role == "clock" else ""
                cause = f"--{role} {quoted(term)} {error}{cure}"
                raise HarqError(f"{self._waveform.name}: {cause}") from None
            parts += [(part, term.startswith("~")) for part in found]
        return parts

    def _clockless(self) -> str:
        is_captured = isinstance(self._waveform, Captured)
        return "; if each row is one clock, leave --clock out" if is_captured else ""

    def _gates(self) -> list[str]:
        return [role for role in ("valid", "ready") if role in self._names]

    def _width(self, role: str) -> int:
        return sum(each.levels.shape[1] for each in self._traces[role])

    def _lag(self) -> int:
        """Without a clock, a row is what stood before the edge that follows it."""
        return "clock" not in self._names

    def _sampled(self, role: str, edges: Integers) -> Levels:
        return np.hstack([each.before(edges + self._lag()) for each in self._traces[role]])

    def _handshake(self, edges: Integers) -> Levels:
        always = np.ones((len(edges), 1), np.uint8)
        return np.hstack([always, *(self._sampled(role, edges) for role in self._gates())])

    def _unknown(self, time: int, role: str, when: str) -> HarqError:
        cause = f"--{role} {quoted(self._names[role])} is unknown (x, z or u) {when}"
        return HarqError(f"{self._waveform.place(int(time))}: {cause}")


def _cut(trace: Trace, bits: slice, inverts: bool) -> Trace:
    levels = trace.levels[:, bits]
    return Trace(trace.times, np.array([1, 0, UNKNOWN], np.uint8)[levels] if inverts else levels)


def _chosen(beats: Integers, probes: Probes, name: str) -> Integers:
    skipped = whole_number("--skip-beats", probes.skip_beats or 0, 0, MAX_BITS)
    if skipped >= len(beats):
        raise HarqError(f"{name}: has {len(beats)} beats, and --skip-beats leaves none")
    count = None if probes.beats is None else whole_number("--beats", probes.beats, 1, MAX_BITS)
    return beats[skipped:][:count]

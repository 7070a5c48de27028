"""The beats of a stream, from a simulator's waveform or a logic analyser's capture."""

from .beats import Probes, is_simulated, read_beats

__all__ = ["Probes", "is_simulated", "read_beats"]

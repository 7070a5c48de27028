"""The classes of formats that the versions are crossed with."""

from typing import NamedTuple

from harq_golden import Channel, Modulation
from harq_golden.formats.version import XRV_TABLES


class Kind(NamedTuple):
    """A class of formats. What a core cannot tell apart is None."""

    channel: Channel
    modulation: Modulation
    repeats: bool | None
    first_stage: bool | None

    @property
    def xrvs(self) -> range:
        return range(len(XRV_TABLES[self.modulation]))

    def label(self, xrv: int | None) -> str:
        words = [f"{self.channel} {self.modulation} Xrv {xrv}"]
        if self.repeats is not None:
            words.append("repetition" if self.repeats else "puncturing")
            words.append(f"first stage {'on' if self.first_stage else 'off'}")
        return ", ".join(words)

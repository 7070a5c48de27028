"""Formats by name: those in real use, and the reference channels of the proposals."""

from typing import NamedTuple

from ..errors import HarqError
from .format import CRC_BITS, Format
from .names import look_up

STANDARD_PRESETS = {
    "hset1-qpsk": Format.hsdsch(3202, "qpsk", 5, 9600),
    "hset1-16qam": Format.hsdsch(4664, "16qam", 4, 9600),
    "hset4": Format.hsdsch(3202, "qpsk", 5, 7200),
    "hset6-qpsk": Format.hsdsch(6438, "qpsk", 10, 19200),
    "hset6-16qam": Format.hsdsch(9377, "16qam", 8, 19200),
    "cat10-peak": Format.hsdsch(27952, "16qam", 15, 28800),
    "cat14-peak": Format.hsdsch(42192, "64qam", 15, 43200),
}
"""The distinct formats in real use."""

# H-Sets 2 and 3 send H-Set 1's formats more often.
_IN_USE = STANDARD_PRESETS | {
    f"hset{n}-{modulation}": STANDARD_PRESETS[f"hset1-{modulation}"]
    for n in (2, 3)
    for modulation in ("qpsk", "16qam")
}


class Schedule(NamedTuple):
    """An H-Set's HARQ processes, and the least distance of its transmissions in TTIs."""

    processes: int
    inter_tti: int


_SCHEDULES = {"hset1": (2, 3), "hset2": (3, 2), "hset3": (6, 1), "hset4": (2, 2), "hset6": (6, 1)}
SCHEDULES = {
    name: Schedule(*schedule)
    for hset, schedule in _SCHEDULES.items()
    for name in _IN_USE
    if name.startswith(hset)
}

XRV_ORDERS = {
    name: (0, 2, 5, 6) if _IN_USE[name].modulation == "qpsk" else (6, 2, 1, 5) for name in SCHEDULES
}
"""The Xrv of an H-Set's four attempts."""

# The rearrangement proposal's information bits are the turbo block, so they include the CRC.
_CORE = {
    f"core-mcs{mcs}": Format(bits - CRC_BITS, modulation, n_data, channel="generic")
    for mcs, modulation, bits, n_data in (
        (5, "16qam", 800, 1600),
        (6, "16qam", 1200, 1600),
        (7, "64qam", 1800, 2400),
    )
}

# Study, channel, modulation, N_data and block sizes.
_REFERENCE_CHANNELS = (
    # This proposal names only code rates. With the CRC, a block is round(rate · N_data).
    ("joint", "hsdsch", "16qam", 1920, (612, 686, 777, 936, 1257, 1416)),
    ("mimo", "hsdsch", "qpsk", 1920, (756, 948, 1268, 1388, 1588)),
    ("mimo", "hsdsch", "16qam", 3840, (1524, 1908, 2548, 2790, 3188)),
    ("tdd", "tdd", "qpsk", 2112, (732, 1160, 1961)),
    ("tdd", "tdd", "16qam", 4224, (1412, 2388, 4037)),
    ("tdd", "tdd", "qpsk", 198, (68, 166)),
    ("tdd", "tdd", "16qam", 396, (142, 344)),
)

PRESETS = {
    **_IN_USE,
    **_CORE,
    **{
        f"{study}-{size}": Format(size, modulation, n_data, channel=channel)
        for study, channel, modulation, n_data, sizes in _REFERENCE_CHANNELS
        for size in sizes
    },
}


def preset(name: str) -> Format:
    """One of `PRESETS`, whatever the letter case and hyphens of its name."""
    try:
        return look_up("preset", name, PRESETS)
    except HarqError:
        raise HarqError(f"unknown preset {name!r}; choose from {_choices(str(name))}") from None


def _choices(name: str) -> str:
    """All names would fill the screen, so a study's are listed only if `name` begins with it."""
    studies = dict.fromkeys(each.split("-")[0] for each in PRESETS if each not in _IN_USE)
    for study in studies:
        if name.lower().startswith(study):
            return ", ".join(each for each in PRESETS if each.startswith(study))
    return ", ".join([*(SCHEDULES | STANDARD_PRESETS), *(f"{study}-*" for study in studies)])

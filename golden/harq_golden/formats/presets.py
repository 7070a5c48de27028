"""Formats in real use, by name."""

from .format import Format
from .names import look_up

PRESETS = {
    "hset1-qpsk": Format.hsdsch(3202, "qpsk", 5, 9600),
    "hset1-16qam": Format.hsdsch(4664, "16qam", 4, 9600),
    "hset4": Format.hsdsch(3202, "qpsk", 5, 7200),
    "hset6-qpsk": Format.hsdsch(6438, "qpsk", 10, 19200),
    "hset6-16qam": Format.hsdsch(9377, "16qam", 8, 19200),
    "cat10-peak": Format.hsdsch(27952, "16qam", 15, 28800),
    "cat14-peak": Format.hsdsch(42192, "64qam", 15, 43200),
}


def preset(name: str) -> Format:
    return look_up("preset", name, PRESETS)

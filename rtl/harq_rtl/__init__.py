"""The synthesizable cores, in Amaranth. The public interface is what this module exports."""

from .cores.core import Core
from .cores.receiver import Receiver, SoftBuffer
from .cores.stages import Deinterleaver, Demapper, Descrambler, Interleaver, Mapper, Scrambler
from .cores.transmitter import RateMatcher, Transmitter
from .descriptors import DESCRIPTOR, Op, Status, allocate_descriptor, descriptor, read_descriptor
from .parameters import Parameters
from .verilog import to_verilog

__all__ = [
    "DESCRIPTOR",
    "Core",
    "Deinterleaver",
    "Demapper",
    "Descrambler",
    "Interleaver",
    "Mapper",
    "Op",
    "Parameters",
    "RateMatcher",
    "Receiver",
    "Scrambler",
    "SoftBuffer",
    "Status",
    "Transmitter",
    "allocate_descriptor",
    "descriptor",
    "read_descriptor",
    "to_verilog",
]

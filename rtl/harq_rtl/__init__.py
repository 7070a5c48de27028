"""The synthesizable cores, in Amaranth. The public interface is what this module exports."""

from .control.commands import DECISION, SIGNALLING, choose_descriptor, follow_descriptor
from .control.controller import VersionController
from .cores.controlled import ControlledReceiver, ControlledTransmitter
from .cores.receiver import Receiver, SoftBuffer
from .cores.stages import Deinterleaver, Demapper, Descrambler, Interleaver, Mapper, Scrambler
from .cores.transmitter import RateMatcher, Transmitter
from .descriptors import DESCRIPTOR, Op, allocate_descriptor, descriptor, read_descriptor
from .fabric.streams import connect
from .parameters import Parameters
from .status import Cause, Status
from .verilog import to_verilog

__all__ = [
    "DECISION",
    "DESCRIPTOR",
    "SIGNALLING",
    "Cause",
    "ControlledReceiver",
    "ControlledTransmitter",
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
    "VersionController",
    "allocate_descriptor",
    "choose_descriptor",
    "connect",
    "descriptor",
    "follow_descriptor",
    "read_descriptor",
    "to_verilog",
]

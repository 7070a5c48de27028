"""The synthesizable cores, in Amaranth. The public interface is what this module exports."""

from .control.commands import (
    DECISION,
    MODEM_REPORT,
    SIGNALLING,
    choose_descriptor,
    follow_descriptor,
)
from .control.controller import VersionController
from .cores.codec import Decoder, Encoder
from .cores.controlled import (
    ControlledModemReceiver,
    ControlledModemTransmitter,
    ControlledReceiver,
    ControlledTransmitter,
)
from .cores.hs_scch import HsScchDecoder, HsScchEncoder
from .cores.modems import ModemReceiver, ModemTransmitter
from .cores.receiver import Receiver, SoftBuffer
from .cores.stages import Deinterleaver, Demapper, Descrambler, Interleaver, Mapper, Scrambler
from .cores.transmitter import RateMatcher, Transmitter
from .descriptors import DESCRIPTOR, Op, allocate_descriptor, descriptor, read_descriptor
from .fabric.streams import connect
from .hs_scch.words import (
    HS_SCCH_CODES,
    HS_SCCH_REPORT,
    HS_SCCH_SEND,
    HS_SCCH_WATCH,
    HsScchOutcome,
    send_descriptor,
    watch_descriptor,
)
from .parameters import Parameters
from .status import MODEM_STATUS, Cause, Status
from .verilog import to_verilog

__all__ = [
    "DECISION",
    "DESCRIPTOR",
    "HS_SCCH_CODES",
    "HS_SCCH_REPORT",
    "HS_SCCH_SEND",
    "HS_SCCH_WATCH",
    "MODEM_REPORT",
    "MODEM_STATUS",
    "SIGNALLING",
    "Cause",
    "ControlledModemReceiver",
    "ControlledModemTransmitter",
    "ControlledReceiver",
    "ControlledTransmitter",
    "Decoder",
    "Deinterleaver",
    "Demapper",
    "Descrambler",
    "Encoder",
    "HsScchDecoder",
    "HsScchEncoder",
    "HsScchOutcome",
    "Interleaver",
    "Mapper",
    "ModemReceiver",
    "ModemTransmitter",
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
    "send_descriptor",
    "to_verilog",
    "watch_descriptor",
]

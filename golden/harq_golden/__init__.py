"""The golden model of HSPA hybrid ARQ. An LLR is log(P(0) / P(1)); leading axes are a batch.

The public interface is what this module, `stages`, `control` and `fast` export.
"""

from . import control, stages
from .coding.turbo_decoder import Algorithm
from .constellation.fixed_point import FixedPoint
from .constellation.symbols import awgn, demap, modulate
from .control import HsScchPart2
from .entities.faults import SignallingFaults
from .entities.link import HarqLink
from .entities.receiver import HarqReceiver
from .entities.transmitter import HarqTransmitter
from .errors import HarqError
from .formats.block_sizes import block_size, e_tfci_size
from .formats.channel import Channel
from .formats.format import Format
from .formats.modulation import Modulation
from .formats.presets import PRESETS, SCHEDULES, XRV_ORDERS, preset
from .formats.version import Version
from .modem import ModemDecoded, decode_modem
from .receiver import Decoded, SoftBuffer, decode
from .signalling.attempts import Attempt, attempts
from .signalling.band import Band
from .signalling.control import Control, Decision, VersionController
from .signalling.proposals import SCHEMES
from .signalling.scheme import Scheme
from .transmitter import Stage, encode

__all__ = [
    "PRESETS",
    "SCHEDULES",
    "SCHEMES",
    "XRV_ORDERS",
    "Algorithm",
    "Attempt",
    "Band",
    "Channel",
    "Control",
    "Decision",
    "Decoded",
    "FixedPoint",
    "Format",
    "HarqError",
    "HarqLink",
    "HarqReceiver",
    "HarqTransmitter",
    "HsScchPart2",
    "ModemDecoded",
    "Modulation",
    "Scheme",
    "SignallingFaults",
    "SoftBuffer",
    "Stage",
    "Version",
    "VersionController",
    "attempts",
    "awgn",
    "block_size",
    "control",
    "decode",
    "decode_modem",
    "demap",
    "e_tfci_size",
    "encode",
    "modulate",
    "preset",
    "stages",
]

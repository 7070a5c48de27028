from harq_golden import Channel
from harq_golden.on_chip import FIXED_POINT
from harq_rtl import Parameters

from ..board import Board, Pins
from ..families.ecp5 import Ecp5
from ..image import Image

# The interleavers of E-DCH and TDD would take more block RAM than the modems leave. So would the
# rate matcher's second page, and the decoder sets the link's pace with or without it.
_MODEM = Parameters(
    fixed_point=FIXED_POINT, channels=(Channel.HSDSCH, Channel.GENERIC), overlap=False
)

BOARD = Board(
    name="ulx3s-85f",
    clock_mhz=81.25,
    baud=1_000_000,
    images=(Image(name="link"), Image(name="modem", parameters=_MODEM, modem=True)),
    fpga=Ecp5(size="85k", speed=6, package="CABGA381"),
    oscillator_mhz=25,
    pins=Pins(
        oscillator="G2",
        rx="M1",
        tx="L4",
        led_passed="C1",
        led_failed="B2",
        # The ESP32 can take the board over unless its GPIO0 is high. That is L2, and F1 from
        # v3.1.6 on. The other pin is its enable or its GPIO22, where high does no harm.
        held_high=("L2", "F1"),
    ),
    loader_name="ulx3s",
)

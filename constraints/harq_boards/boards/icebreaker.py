from harq_golden import Channel
from harq_rtl import Parameters

from ..board import Board, Pins
from ..families.ice40 import Ice40
from ..image import Image

_HSET_1 = Parameters(
    channels=(Channel.HSDSCH,),
    max_tb_size=4664,
    capacity=2 * 9600,
    processes=2,
    single_port=True,
    overlap=False,
)

BOARD = Board(
    name="icebreaker",
    clock_mhz=24,
    baud=1_000_000,
    images=(
        Image(name="receive", parameters=_HSET_1, transmitter=False, controller=False),
        Image(name="transmit", parameters=_HSET_1, receiver=False, controller=False),
    ),
    fpga=Ice40(device="up5k", package="sg48"),
    oscillator_mhz=12,
    pins=Pins(oscillator="35", rx="6", tx="9", led_passed="37", led_failed="11"),
    leds_active_low=True,
    loader_name="ice40_generic",
)

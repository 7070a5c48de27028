from harq_golden import Channel
from harq_rtl import Parameters

from ..board import Board
from ..image import Image

_HSET_1 = Parameters(
    channels=(Channel.HSDSCH,), max_tb_size=4664, capacity=2 * 9600, processes=2, single_port=True
)

BOARD = Board(
    name="icebreaker",
    clock_mhz=24,
    baud=1_000_000,
    images=(
        Image(name="receive", parameters=_HSET_1, transmitter=False, controller=False),
        Image(name="transmit", parameters=_HSET_1, receiver=False, controller=False),
    ),
)

from ..board import Board, Pins
from ..families.xilinx import Series7
from ..image import Image

BOARD = Board(
    name="arty-a7",
    clock_mhz=80,
    baud=1_000_000,
    images=(Image(name="link"),),
    fpga=Series7(part="xc7a100tcsg324-1"),
    oscillator_mhz=100,
    pins=Pins(oscillator="E3", rx="A9", tx="D10", led_passed="F6", led_failed="G6"),
    loader_name="arty_a7_100t",
)

from ..board import Board
from ..image import Image

BOARD = Board(name="ulx3s-85f", clock_mhz=80, baud=1_000_000, images=(Image(name="link"),))

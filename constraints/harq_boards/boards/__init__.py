"""The boards. Each file in this folder defines one, as `BOARD`."""

from importlib import import_module
from pkgutil import iter_modules

from ..board import Board

_FOUND: list[Board] = [
    import_module(f".{module.name}", __name__).BOARD for module in iter_modules(__path__)
]
BOARDS = {board.name: board for board in _FOUND}

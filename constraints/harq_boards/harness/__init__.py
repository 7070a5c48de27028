"""What surrounds the cores on a board, so that a host can drive them over a UART."""

from .top import Harness

__all__ = ["Harness"]

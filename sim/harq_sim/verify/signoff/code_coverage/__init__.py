"""Line and toggle coverage, and a reason for each hole."""

from .measuring import DESIGNS, measure

__all__ = ["DESIGNS", "measure"]

"""`harq build` is the boards' own flow. The stub of `harq_sim` can name only its own modules."""

from harq_boards.flow import build

__all__ = ["build"]

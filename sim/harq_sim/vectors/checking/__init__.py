"""A user's own output against the model: where it first differs, and which mistake explains it."""

from .bits import check
from .buffer import check_buffer
from .verdict import Verdict

__all__ = ["Verdict", "check", "check_buffer"]

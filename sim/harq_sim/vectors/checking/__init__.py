"""A user's own output against the model: where it first differs, and which mistake explains it."""

from .bits import check
from .buffer import check_buffer
from .formats import Matches, search_formats
from .verdict import Verdict

__all__ = ["Matches", "Verdict", "check", "check_buffer", "search_formats"]

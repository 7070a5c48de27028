"""Finding the format and the version of a dump."""

from .matches import Matches, search_formats

__all__ = ["Matches", "search_formats"]

"""Golden vectors for other people's designs. docs/vectors.md describes an export."""

from .case import Case
from .case_lists import read_cases
from .export import export_vectors
from .suite import suite

__all__ = ["Case", "export_vectors", "read_cases", "suite"]

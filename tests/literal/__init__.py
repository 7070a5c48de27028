"""A second reading of the specifications: plain lists, one loop for each sentence.

It is slow on purpose, and shares nothing with the golden model, not even a table.
"""

from literal.chain import Link, transmit
from literal.soft import SoftBuffer

__all__ = ["Link", "SoftBuffer", "transmit"]

"""Which version goes out on each attempt, and how the receiver knows."""

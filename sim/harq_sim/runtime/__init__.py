"""How a long call runs: its workers, its cached builds and its progress."""

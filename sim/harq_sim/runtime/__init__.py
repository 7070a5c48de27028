"""How a long call runs: its workers, its cached builds, its progress, and the code that it is."""

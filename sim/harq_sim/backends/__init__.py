"""Where a core runs: on the golden model, in a simulator or on a board."""

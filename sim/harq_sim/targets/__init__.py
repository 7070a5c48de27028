"""Where a block is coded: on the golden model, in a simulator or on a board."""

"""The host of a board, real or simulated."""
